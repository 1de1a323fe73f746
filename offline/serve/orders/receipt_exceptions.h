// Which of an item's open orders a planner should chase, put off or cancel.
#pragma once

#include <span>
#include <vector>

#include "engine/orders/plant_position.h"
#include "offline/serve/orders/exceptions.h"

namespace capstock {

// `receipts` are those of the item's position, the earliest first. `margin` is what a unit costs if
// it is short.
std::vector<Exception> CheckReceipts(const ScheduledItem& scheduled,
                                     std::span<const OpenReceipt> receipts, double margin);

// Such as: The 250 of order "P1" due on 2026-03-09
std::string Named(const PlannedItem& item, const OpenReceipt& receipt);

}  // namespace capstock
