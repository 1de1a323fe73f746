// The load on a plant's resources over the schedule, and the limits that need a planner's eye.
#pragma once

#include <span>

#include "absl/functional/function_ref.h"
#include "capstock/v1/orders.pb.h"
#include "engine/orders/schedule.h"

namespace capstock {

// Adds to `list`, whose periods are set, each resource's load, an exception for each that will
// cause shortages, and one for each limit that the planner's own orders break. `margin_of` gives
// what a unit of an item costs if it is short.
void AddLoads(const PlantSchedule& plant, std::span<const ScheduledItem> items,
              absl::FunctionRef<double(const ScheduledItem&)> margin_of, v1::OrderList& list);

}  // namespace capstock
