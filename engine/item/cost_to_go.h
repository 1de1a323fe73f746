// An item's cost-to-go in any period: read from its plan, or worked back from the far future.
#pragma once

#include <vector>

#include "engine/item/recursion.h"

namespace capstock {

// For the orders of `count` periods from now on: the cost-to-go after the period in which each
// arrives at the latest. It is the mean over the next price of carbon, if today's has lasted.
//
// That is read from the plan where it can be. Later receipts, and customer orders that the night
// did not know, are first worked back from their own periods.
std::vector<CostToGo> CostsToGoAfterArrival(const DatedItem& item, int count);

// Works out the cost-to-go of `plan`, and stores what the orders of its first `count` periods need.
// `solved`, unless it is null, gets the periods from the lead time on, at that `price_level`.
void StoreCostToGo(int count, ItemPlan& plan, std::vector<SolvedStep>* solved = nullptr,
                   int price_level = 0);

}  // namespace capstock
