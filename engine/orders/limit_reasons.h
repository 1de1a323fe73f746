// Says how shared hours and cores changed an item's order, and what that costs.
#pragma once

#include <span>
#include <string>

#include "engine/item/fit.h"
#include "engine/orders/planned_item.h"

namespace capstock {

struct LimitReason {
  std::string
      words;  // A sentence without its full stop. Empty if the limits changed next to nothing.
  double cost = 0;
};

// Holds `order` against the one that the item would place if hours were unlimited and no other item
// wanted its cores today. `curve` is that of `dated`, which is the item now.
LimitReason WhyLimited(const PlannedItem& item, const DatedItem& dated, const Order& order,
                       std::span<const Limit> limits);

}  // namespace capstock
