// Finds the rare periods whose quantity says nothing about an item's usual demand.
//
// They have at least 2.5 times the next largest quantity and six times the median, and are at most
// two, or one in 15 periods with sales. A peak that recurs each year stays, and so does a run of
// them that is still going on.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "offline/forecast/series/series.h"

namespace capstock {

struct BulkOrders {
  // Whether a quantity lies as far above the next largest as a bulk order does.
  bool StandsOut(double quantity) const;
  // The units of `quantities` that lie beyond the next largest.
  double Excess(std::span<const double> quantities) const;
  // Names them, as `what`: demand or returns. They are `cut` down, or else kept.
  std::string Words(const v1::History& history, const Series& series,
                    std::span<const double> quantities, const char* what, bool cut) const;

  std::vector<size_t> indexes;  // Among the series' periods, ascending.
  double next_largest = 0;
};

// `quantities` are the demand or the returns of `series`.
//
// Bulk orders are the few largest periods, if a wide gap lies between them and all the others. So
// several cannot hide each other, and a lumpy item, whose quantities have no such gap, keeps them
// all. A peak that comes at the same time in another year is a season, and large sales in a row
// that are still going on are a new level.
BulkOrders FindBulkOrders(Span span, const Series& series, std::span<const double> quantities);

}  // namespace capstock
