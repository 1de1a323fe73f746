// Whether a shortage is worth an order from an item's quick, dear supplier.
#pragma once

#include <memory>

#include "engine/item/arrival.h"

namespace capstock {

// The units to order from that supplier today. Each quantity is priced with the shortages that it
// saves before a usual order can come, and with the best usual order on the curve that it leaves.
// It is 0 if ordering them next period would be as good. `arrival` is the item's.
double RushOrder(const DatedItem& item, const std::shared_ptr<const Arrival>& arrival);

}  // namespace capstock
