// What needs a look about an item in a bill of materials.
#pragma once

#include <span>
#include <vector>

#include "engine/orders/plant_position.h"
#include "offline/serve/orders/exceptions.h"

namespace capstock {

// The orders that the item holds back as a component, and its own components that are not planned.
// `receipts` are its open orders, the earliest first.
std::vector<Exception> CheckComponents(const ScheduledItem& scheduled,
                                       std::span<const OpenReceipt> receipts);

}  // namespace capstock
