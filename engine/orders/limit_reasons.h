// Says how shared hours, cores and components changed an item's order, and what that costs.
#pragma once

#include <span>
#include <string>

#include "engine/item/fit.h"
#include "engine/orders/schedule.h"

namespace capstock {

struct LimitReason {
  std::string
      words;  // A sentence without its full stop. Empty if the limits changed next to nothing.
  double cost = 0;
};

// Holds today's order against the one that the item would place if hours and components were
// unlimited, and no other item wanted its cores today. `dated` is the item now.
LimitReason WhyLimited(const ScheduledItem& scheduled, const DatedItem& dated,
                       absl::string_view currency);

}  // namespace capstock
