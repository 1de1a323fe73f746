// What it costs that an order may come late, or early.
//
// The n-th delivery is taken to be that of the n-th order. So an order that is late by so many
// periods has to cover that much more demand, and the cost of the period in which it really arrives
// can be charged to the period for which it was placed (Kaplan 1970).
#pragma once

#include "engine/item/projection.h"

namespace capstock {

// By the plan's stocks at the start of `period`, once its order of new units has arrived: how much
// more is held, waits and is lost, in the mean, than if that order were sure to be on time.
Outcomes OutcomesOfDelays(const DatedItem& item, int period);

// What those cost. A sale that is lost is also a unit that need not be bought.
ByStock CostsOfDelays(const ItemPlan& plan, int period, const Outcomes& more);

}  // namespace capstock
