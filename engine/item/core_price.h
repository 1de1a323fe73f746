// What a core is worth in each coming period.
#pragma once

#include "engine/item/item_plan.h"

namespace capstock {

// The number of periods over which cores are shared out: about a quarter of a year.
int CorePeriods(const ItemPlan& plan);

// What the hours for a lot of `units` cost, at their mean price over the CorePeriods from `first`.
double MeanHoursCost(const ItemPlan& plan, const Process& process, double units, int first);

// The plan's price of a core is what a core saves while hours cost what they do at the start. As
// the prices of hours move, so does that saving. Otherwise cores that were priced while a line was
// full would look too dear to use once it has hours to spare.
double CorePriceIn(const ItemPlan& plan, int period);

}  // namespace capstock
