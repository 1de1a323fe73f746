// Where an item's dynamic program starts from.
#pragma once

#include "engine/item/recursion.h"

namespace capstock {

// The cost-to-go of a period so far off that the item may be taken to sell just what is forecast
// from then on, and to be made in its economic lot. `level` is that of the carbon price.
CostToGo FarCostToGo(const DatedItem& item, int period, int level);

}  // namespace capstock
