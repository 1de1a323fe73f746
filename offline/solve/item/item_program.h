// Solves an item's dynamic program over a year, and runs it forwards to see what the item will
// order, hold and lose. Its tables are kept, so that it is quick to solve again at other costs.
#pragma once

#include <span>
#include <vector>

#include "engine/item/recursion.h"

namespace capstock {

// Means for one period, in the plant's units.
struct ItemFlows {
  // The share of the demand that is not met from stock.
  double ShortShare() const { return (lost + newly_waiting) / (demand + 1e-12); }

  double demand = 0;
  Order started;
  Order runs;
  double held = 0;
  double waiting = 0;
  double newly_waiting = 0;  // The part of `waiting` that is the period's own demand, at most.
  double lost = 0;
  double cores = 0;
  double disposed = 0;
  double other_costs = 0;  // Of late customer orders, and of what a component's parents wait for.
};

// Runs forwards through the first year of `solved`, whose periods start at the lead time.
ItemFlows FlowsOfYear(const ItemPlan& plan, std::span<const SolvedStep> solved);

class ItemProgram {
 public:
  // `plan` must outlive this, and may change between runs in its costs alone. The item starts
  // anywhere in its usual cycle.
  ItemProgram(const ItemPlan& plan, int price_level);

  ItemFlows Run();

 private:
  DatedItem item_;
  int first_;  // The period of the first step, in which both processes can deliver.
  std::vector<SolvedStep> steps_;
};

}  // namespace capstock
