// Gathers today's purchases into one order for each supplier.
#pragma once

#include <span>

#include "capstock/v1/orders.pb.h"
#include "engine/orders/plant_today.h"

namespace capstock {

// The list's items are the orders of `items`, in the same order. Adds the order costs to its spend.
void AddPurchaseOrders(std::span<const ScheduledItem> items, const PlantToday& plant,
                       v1::OrderList& list);

// The same for a supplier and a day, however often the list is made.
std::string PurchaseReference(const std::string& supplier, absl::CivilDay day);
// The one that the supplier is held to, whatever its deliveries have taken.
int StatedLeadTime(const ItemPlan& plan);
// Of what is ordered today, as YYYY-MM-DD.
std::string DeliveryDate(const PlannedItem& item, int lead_time);

}  // namespace capstock
