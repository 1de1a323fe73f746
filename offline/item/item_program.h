// Solves an item's plan over many periods, and runs it forwards to see what it will order and lose.
// Its tables are kept, so that it is quick to solve again at other prices.
#pragma once

#include <optional>
#include <vector>

#include "engine/item/cost_to_go.h"

namespace capstock {

class ItemProgram {
 public:
  // Means, for the orders that arrive in one period and for that period's demand.
  struct Period {
    double demand = 0;
    double units = 0;  // Good ones.
    double runs = 0;
    double remade_share = 0;  // Of both of those.
    double held = 0;
    double waiting = 0;
    double lost = 0;
    double highest_ordering = 0;  // The highest stock at which an order is placed.
  };

  // `plan` must outlive this, and may change between runs in all but its demand and its stocks.
  // Without a `position`, the item starts anywhere in its usual cycle. The orders of so many
  // `periods` are followed.
  ItemProgram(const ItemPlan& plan, std::optional<Position> position, int periods);

  // By period from 0. Those before the first order can arrive are empty.
  const std::vector<Period>& Run();
  // From the last run: the share of demand that is not met from stock, once the first orders are
  // in.
  double ShortShare() const;

 private:
  using Chances = std::array<double, kStockPoints>;

  Chances OpeningStock(const DatedItem& item) const;

  const ItemPlan* plan_;
  std::optional<Position> position_;
  int periods_;
  int first_ = -1;  // The period in which the first order arrives, and that of the first table.
  std::vector<PeriodTable> tables_;
  std::vector<Period> outcome_;
};

// The cost of a lost sale beyond that of a new unit, for an item with a service target.
//
// It is never so low that waiting on an empty shelf would be cheaper than the next lot.
double LeastMargin(const ItemPlan& plan);
// Sets the costs of a shortage for `margin`. `given` are the item's own costs, which are the least.
void SetMargin(const ItemPlan& given, double margin, ItemPlan& plan);
// The least margin at which about `fill_rate` of the demand is met from stock. It is also set.
double FindMargin(double fill_rate, ItemPlan& plan);

}  // namespace capstock
