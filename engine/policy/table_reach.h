// Which positions an item's table answers, and which only its order curve can.
//
// A table knows one stock, which stands for all that arrives before today's order would, and the
// customer orders that the night knew. With two lead times it knows the stock on hand, and the
// total on order.
#pragma once

#include "engine/item/dated_item.h"

namespace capstock {

// For a table that was written from the order curve. `given` is the item's position before it was
// netted.
//
// Whether all that happens up to the arrival of today's order is a point of the table.
bool StartsOnTable(const DatedItem& item, const Position& given);
// Whether there is also nothing later that the table does not know.
bool IsTabled(const DatedItem& item, const Position& given);

// For a table of the exact solver, which knows no dates at all: whether any bear on its `order`.
bool DatesBearOn(const DatedItem& item, const Order& order);

}  // namespace capstock
