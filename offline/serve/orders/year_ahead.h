// The outlook: the whole plant's schedule for a year, summed by month and in all.
#pragma once

#include <vector>

#include "capstock/v1/orders.pb.h"
#include "engine/orders/plant_today.h"

namespace capstock {

// Schedules `items` for a year, and adds the months and the year to `list`. They have no schedule
// yet, and are in the order of their codes. `carbon` is the night's.
void AddOutlook(std::vector<ScheduledItem> items, const PlantToday& plant,
                const v1::CarbonReport& carbon, bool by_item, v1::OrderList& list);

// What a unit of the item is taken to sell for.
double SellingPrice(const PlannedItem& item, const v1::ItemRecord& record);

}  // namespace capstock
