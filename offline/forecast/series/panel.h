// The past demand of a plant's items, side by side.
#pragma once

#include <cmath>
#include <vector>

#include "engine/base/calendar.h"

namespace capstock {

// An item's demand in each period. NaN where it is unknown, and before the item's launch.
using Sales = std::vector<float>;

inline bool Known(float demand) { return !std::isnan(demand); }

// Counts `sales` in steps of `unit`.
inline void ToSteps(double unit, Sales& sales) {
  for (float& units : sales) units = static_cast<float>(units / unit);
}

struct Panel {
  Span span = Span::kWeek;

  int periods = 0;
  std::vector<Sales> items;
};

}  // namespace capstock
