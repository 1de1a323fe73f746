// One step of an item's dynamic program: from the cost-to-go of a period to that of the one before.
//
// The state is the projected stock of period_table.h, and the stock of cores. Making and remaking
// are two sources, each with its own costs, lots, hours and lead time. docs/order-curve.md gives
// the equation.
//
// The next stock is what the order's period is expected to leave, in eight slices of one more
// period's demand. A low stock is surer than a high one, because lost sales cut off its spread, and
// the step allows for that. A customer order that the stock and the receipts do not cover costs
// more than a lost sale, since it must still be made and shipped late.
//
// The cost-to-go is kept for 64 stocks, which lie closest near an empty shelf, and for up to 16
// stocks of cores. So a lot that lasts for years takes no longer than any other. All 64 are worked
// out together in vector code, which gives the same bits on every processor. The recursion starts
// about a year ahead, from the cost of meeting the forecast in economic lots.
#pragma once

#include <optional>
#include <vector>

#include "engine/item/period_table.h"

namespace capstock {

// What all periods from some period on are expected to cost. Only differences mean anything.
//
// The cost of a state is the sum of its two parts. They are kept apart because a large pool of
// cores can be worth so much that single precision would lose the cost of a few finished units.
struct CostToGo {
  // Sets `sags` from the other two.
  void SetSags(const ItemPlan& plan);

  // These are interpolated between two levels of cores. Unless that is at a level, it needs `sags`.
  float At(int stock, const CorePlace& cores) const {
    const float low = by_stock[cores.below][stock];
    if (cores.share == 0) return low;
    return low + cores.share * (by_stock[cores.below + 1][stock] - low -
                                (1 - cores.share) * sags[cores.below][stock]);
  }
  ByStock StocksAt(const CorePlace& cores) const {
    return cores.share > 0 ? Tabulate([&](int i) { return At(i, cores); }) : by_stock[cores.below];
  }
  double CoresAt(const CorePlace& cores) const {
    const double low = by_cores[cores.below];
    return cores.share > 0 ? low + cores.share * (by_cores[cores.below + 1] - low) : low;
  }

  // Each has an entry for each of the plan's levels of cores.
  std::vector<ByStock> by_stock;
  std::vector<double> by_cores;
  // Each further core is worth less, so between two levels the cost sags below the straight line:
  // by this, times the shares of the gap on either side. Without that, orders from a large pile
  // would aim at its levels.
  std::vector<ByStock> sags;
};

// The mean of `next` by the cores that an order leaves, with what the cores cost in the meantime.
CostToGo BeforeReturns(const ItemPlan& plan, const CoreTable& cores, CostToGo next);

// The share of its exposure that is left to a stock which an order has raised. An order adds no
// spread, so it has only that of the stock `before`, and not the `usual` one of its size.
inline float ShareLeft(float before, float usual) { return before < usual ? before / usual : 1; }

// One period of the recursion. It is kept, so that it is quick to solve again at other costs.
class PeriodStep {
 public:
  // The best good units from each process, by the level of cores and the stock that it is decided
  // on. The slower one is decided first, and the quicker one on the state that this leaves.
  struct Choices {
    std::vector<ByStock> short_lead, long_lead;
    CostToGo before_short_lead;  // The cost-to-go of that state.
  };

  // `period` is the one in which the orders arrive.
  PeriodStep(const DatedItem& item, int period);

  // The cost-to-go of the period, before its receipts, with carbon at the price of that `level`.
  // `choices` may be null.
  CostToGo Back(const DatedItem& item, int level, const CostToGo& next,
                Choices* choices = nullptr) const;

  int period() const { return period_; }
  const PeriodTable& table() const { return table_; }
  const PeriodTable& LongestLeadTable() const {
    return long_lead_table_ ? *long_lead_table_ : table_;
  }
  const CoreTable& cores() const { return cores_; }
  // With two lead times, the slower order was placed on older news. The quicker process corrects
  // its error as far as it has cores and hours to spare. For the rest, which is this share at a
  // level of cores, the stock is as uncertain as long_lead_table() has it.
  float UncorrectedShare(int core_level) const { return uncorrected_[core_level]; }
  ByStock SpreadAt(int core_level) const {
    return long_lead_table_
               ? Between(table_.spread, long_lead_table_->spread, uncorrected_[core_level])
               : table_.spread;
  }
  const std::optional<PeriodTable>& long_lead_table() const { return long_lead_table_; }

 private:
  int period_;
  PeriodTable table_;
  CoreTable cores_;
  std::optional<PeriodTable> long_lead_table_;
  CoreTable::ByLevel uncorrected_{};
};

// A period with its best orders.
struct SolvedStep {
  PeriodStep step;
  PeriodStep::Choices choices;
};

}  // namespace capstock
