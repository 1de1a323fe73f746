// What a core is worth, and which of the items that can use it should get it.
#pragma once

#include <optional>
#include <span>

#include "engine/item/item_plan.h"

namespace capstock {

// Shares out the cores that a `family` of items expects over the next quarter, and sets the price,
// the share and the reserve of each item's cores. `in_stock` is the family's cores, if they are
// known.
//
// The items that save most by a core get all that they can use. The price is what a core saves the
// first item that has to go short, so that this item is indifferent between its two processes.
// Items that save about as much share what is left. Hours count at the prices in the plans.
void ValueCores(std::span<ItemPlan* const> family, std::optional<double> in_stock);

}  // namespace capstock
