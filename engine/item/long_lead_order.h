// Prices today's order of the slower process, for an item with two lead times.
//
// Until that order arrives, the quicker process is decided several more times, each time on newer
// demand. So the cost-to-go is worked back through those periods with the quicker process alone, on
// the receipts that are really due. A few scenarios of demand and returns then run forwards under
// that policy, and the slower order is priced on the states that they end in.
#pragma once

#include <vector>

#include "engine/item/recursion.h"

namespace capstock {

// A cost for each of 64 rising quantities of good units, the first of which is 0.
struct CostByOutput {
  double At(double output) const {
    return ValueAt(costs, PlaceAmong(outputs, static_cast<float>(output)));
  }

  ByStock outputs;
  ByStock costs;
};

// The quantities that raise `stock` to each of the higher `levels`, in whole units, after one for
// nothing and one for the `promised` units alone.
ByStock OutputsUpTo(const ByStock& levels, double stock, double promised, double unit);

class LongLeadOrder {
 public:
  // `values` comes as the cost-to-go after the slower order's period, and is left as that after the
  // quicker order's. The item's plan must outlive this.
  LongLeadOrder(const DatedItem& item, CostToGo& values);

  // The cost-to-go by the slower order's good units, if the quicker order's period is expected to
  // leave a stock of `left`, and today's quicker order leaves so many `cores`.
  CostByOutput Costs(double left, double cores, double promised) const;

 private:
  static constexpr size_t kScenarios = Demand::kSliceChances.size();

  // One of the periods after the quicker order's, up to the slower order's.
  struct Period {
    // By scenario: the stock at the start of this period, by what the one before is expected to
    // leave; and the cores that have come in since.
    std::array<ByStock, kScenarios> stocks;
    std::array<double, kScenarios> cores_gained{};
    double receipt = 0;
    std::vector<ByStock> orders;  // Of the quicker process, by level of cores.
    ByStock left;                 // By the stock after that order.
  };

  void AddScenarios(const DatedItem& item);

  const ItemPlan* plan_;
  std::vector<Period> periods_;
  CostToGo on_arrival_;  // Once the slower order is in, and before that period's quicker one.
};

}  // namespace capstock
