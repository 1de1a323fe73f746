// Turns an item's service target into the cost of a lost sale.
//
// The margin is what a lost sale costs beyond a new unit. The policy that is best at some margin is
// the cheapest for the fill rate that it reaches, so this searches for the least margin that meets
// the target over the coming year.
//
// It stops within 4% of the margin or a tenth of the shortage. It gives up, with a warning, where
// the target needs more hours than there are, or a mean stock of over half a year's demand.
#pragma once

#include "offline/solve/item/item_program.h"

namespace capstock {

struct ServiceMargin {
  double margin = 0;
  bool reached =
      true;  // If not, its capacity, its hours or its demand's spread keep it from the target.
  ItemFlows flows;  // At that margin.
};

// Raises the costs of a shortage in `plan` until about `fill_rate` of the demand is met from stock.
ServiceMargin MeetServiceTarget(double fill_rate, ItemPlan& plan, int price_level = 0);

// The margin is never so low that waiting on an empty shelf would be cheaper than the next lot.
double LeastMargin(const ItemPlan& plan);

}  // namespace capstock
