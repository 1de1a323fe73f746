// An item's reorder point and safety stock, as a planner knows them from an ERP.
#pragma once

#include <string>

#include "capstock/v1/orders.pb.h"
#include "engine/orders/planned_item.h"
#include "engine/orders/schedule.h"

namespace capstock {

// Sets both in `order`, which has its quantities and its forecast. `dated` is the item today, and
// `after` its cost-to-go after the arrival of today's order.
void SetLevels(const PlannedItem& item, const DatedItem& dated, const CostToGo& after,
               v1::Order& order);

// Why the item orders above its reorder point, or nothing at or below it, as a sentence without its
// full stop. Empty if it does neither. `scheduled` may be null.
std::string WhyOffThePoint(const v1::Order& order, const DatedItem& dated,
                           const ScheduledItem* scheduled);

}  // namespace capstock
