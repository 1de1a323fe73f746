// What it costs an item to plan for more or less stock in a period. This is how risk enters the
// plant's linear program: as a convex, piecewise linear cost.
#pragma once

#include <vector>

#include "engine/item/dated_item.h"

namespace capstock {

// Means over the cycle of a usual lot, for one period.
struct PlannedStock {
  double left = 0;  // At the period's end; negative for a backlog.
  double lost = 0;
  double cost = 0;  // Of holding and shortage.
};

// Some planned stocks for `period`, rising from the deepest backlog or an empty shelf to a stock
// that is all but never short. `fill_rate` is the item's service target, or 0 for none. Stock is
// then worth much up to that target, and nothing beyond it.
std::vector<PlannedStock> StockCurve(const DatedItem& item, int period, double fill_rate);

// What a lost sale costs in that curve.
double ShortageCost(const ItemPlan& plan, double fill_rate);

}  // namespace capstock
