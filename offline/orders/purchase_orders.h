// Gathers today's purchases into one order for each supplier.
#pragma once

#include <span>

#include "capstock/v1/orders.pb.h"
#include "engine/orders/plant_today.h"

namespace capstock {

// The list's items are the orders of `items`, in the same order. Adds the order costs to its spend.
void AddPurchaseOrders(std::span<const ScheduledItem> items, const PlantToday& plant,
                       v1::OrderList& list);

}  // namespace capstock
