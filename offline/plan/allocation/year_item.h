// The items of a year's program.
#pragma once

#include <optional>
#include <vector>

#include "engine/item/dated_item.h"

namespace capstock {

struct YearItem {
  const ItemPlan* plan = nullptr;
  std::optional<Position> position;  // If it is not known, the item starts with its usual stock.
  double fill_rate = 0;              // Its service target, or 0 for none.
};

// The tonnes that the program counts for a unit that `process` starts. A parent's have those of its
// components in them, so that it weighs them. So a component's count only as far as it is sold.
inline double CountedTonnes(const ItemPlan& plan, const Process& process) {
  if (!plan.IsComponent()) return process.PricedEmissions();
  const int year = PeriodsPerYear(plan.span);
  double sold = 0;
  for (int t = 0; t < year; ++t) sold += plan.SalesIn(t).mean;
  return process.PricedEmissions() * sold / (plan.TotalDemand(0, year) + 1e-9);
}
inline double CountedTonnes(const ItemPlan& plan, const Order& order) {
  return order.manufacture * CountedTonnes(plan, plan.manufacture) +
         order.remanufacture * CountedTonnes(plan, plan.remanufacture);
}
inline bool PaysForTonnes(const ItemPlan& plan) {
  return plan.manufacture.PricedEmissions() + plan.remanufacture.PricedEmissions() > 0;
}

// The items that share one stock of cores, or one item that shares none.
struct YearFamily {
  // The index of the item that buys cores for all, at the lowest price, if any may.
  std::optional<size_t> CoreBuyer() const {
    std::optional<size_t> buyer;
    for (size_t i = 0; i < items.size(); ++i) {
      const Buying& terms = items[i].plan->buying;
      if (terms.BuysCores() && (!buyer || terms.core_price < items[*buyer].plan->buying.core_price))
        buyer = i;
    }
    return buyer;
  }

  std::vector<YearItem> items;
  double weight = 1;  // How many such families it stands for.
};

}  // namespace capstock
