// The items of a year's program.
#pragma once

#include <optional>
#include <vector>

#include "engine/item/dated_item.h"

namespace capstock {

struct YearItem {
  const ItemPlan* plan = nullptr;
  std::optional<Position> position;  // If it is not known, the item starts with its usual stock.
  double fill_rate = 0;              // Its service target, or 0 for none.
};

// The items that share one stock of cores, or one item that shares none.
struct YearFamily {
  std::vector<YearItem> items;
  double weight = 1;  // How many such families it stands for.
};

}  // namespace capstock
