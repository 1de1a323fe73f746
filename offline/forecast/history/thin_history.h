// Caution for an item that has sold sizeable quantities in only a few periods.
//
// The demand model reads a trend and a wide spread into such sales, and an order that covered both
// could be many times all that the item has ever sold. Ordering too little is soon put right, and
// ordering too much may never be.
//
// A history is thin with sales in at most four periods, one of them of 20 or more. The largest sale
// then counts as the next largest, and a single one is spread over at least a quarter.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "engine/base/calendar.h"
#include "offline/forecast/series/outlook.h"
#include "offline/forecast/series/panel.h"

namespace capstock {

struct ThinHistory {
  // Nothing unless `sales`, which are in steps of the item's unit, are thin.
  static std::optional<ThinHistory> Of(const Sales& sales, Span span);

  // Holds the means of `outlook` to the rate, at the seasonal `index`, and its spread with them.
  void Restrain(std::span<const float> index, Outlook& outlook) const;
  std::string Words(double unit, Span span) const;

  int selling = 0;  // Periods with a sale.
  double sold = 0;
  double rate = 0;  // The most that is forecast for a period.
};

}  // namespace capstock
