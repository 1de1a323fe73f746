// Says which parents need a component.
#pragma once

#include <string>

#include "capstock/v1/orders.pb.h"
#include "engine/orders/schedule.h"

namespace capstock {

// An order with nothing but the item's links, and its parents by their needs.
v1::Order RankedLinks(const ScheduledItem& scheduled);

// A sentence without its full stop, from those links. Empty for an item without parents.
std::string ParentWords(const v1::Order& order, const PlannedItem& item);

}  // namespace capstock
