// What one more hour, core or tonne is worth, and which of them holds the plant back most.
#pragma once

#include <span>

#include "capstock/v1/orders.pb.h"
#include "engine/orders/plant_today.h"

namespace capstock {

// Sets the limits and the bottleneck of `list`, and each item's core_value. Its items are the
// orders of `items`, in the same order.
void RankLimits(std::span<const ScheduledItem> items, const PlantToday& plant, v1::OrderList& list);

}  // namespace capstock
