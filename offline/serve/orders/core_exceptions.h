// Piles of cores that will not be needed soon, or ever.
#pragma once

#include <span>

#include "capstock/v1/orders.pb.h"
#include "engine/orders/schedule.h"

namespace capstock {

// Adds an exception for each such pile, under its item or, if it is shared, under its core's code.
void CheckPilesOfCores(std::span<const ScheduledItem> items, v1::OrderList& list);

}  // namespace capstock
