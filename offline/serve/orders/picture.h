// The figures behind an item's charts.
#pragma once

#include "capstock/v1/orders.pb.h"
#include "capstock/v1/plant.pb.h"
#include "engine/orders/schedule.h"

namespace capstock {

// `record` is the item's in `night`, or is empty. Without `scheduled`, there is no stock to
// project. The picture has no reason yet.
v1::ItemPicture PictureOf(const PlannedItem& item, const v1::NightRecord& night,
                          const v1::ItemRecord& record, const ScheduledItem* scheduled);

// Sets the shared limits that the pictures' uses refer to.
void AddLimitsOfToday(const PlantSchedule& plant, v1::OrderList& list);

}  // namespace capstock
