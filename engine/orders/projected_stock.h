// How far an item's stock may stray from its schedule.
#pragma once

#include "engine/orders/schedule.h"

namespace capstock {

// An item's stock at the end of a period of its schedule, before the next delivery.
struct ProjectedStock {
  double mean = 0;
  double low = 0;  // The stock lies from `low` to `high` with a chance of 90%.
  double high = 0;
  double shortage = 0;  // The mean of the period's demand that is not met on time.
};
// Later orders react to the demand before them, so a period's stock is uncertain only by the demand
// since its own order. With two lead times, spare cores can still make up for what the slower order
// lacks.
ProjectedStock ProjectStock(const ScheduledItem& scheduled, int ahead);

}  // namespace capstock
