#include "offline/forecast/history/bulk_orders.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_join.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// The smallest bulk order is at least so many times the next largest quantity, and the median one.
constexpr double kGapFactor = 2.5;
constexpr double kMedianFactor = 6;
// It also has so many steps of the item's unit, or it could be chance.
constexpr double kFewestSteps = 20;
// They are rare: at most one in so many periods with any quantity, and at least so many are usual.
constexpr size_t kRarity = 15;
constexpr size_t kFewestUsual = 4;
// Easter moves by up to five weeks, so a peak this near a whole year from another is the same one.
constexpr double kSeasonDrift = 0.07;  // Years.

bool RecursYearly(Span span, const Series& series, std::span<const size_t> large, size_t one) {
  return std::ranges::any_of(large, [&](size_t other) {
    const double years = std::abs(series.periods[other] - series.periods[one]) * MeanDays(span) /
                         MeanDays(Span::kYear);
    return years > 0.5 && std::abs(years - std::round(years)) < kSeasonDrift;
  });
}

}  // namespace

BulkOrders FindBulkOrders(Span span, const Series& series, std::span<const double> quantities) {
  std::vector<size_t> order;  // Of the periods with any quantity, the largest first.
  for (size_t i = 0; i < quantities.size(); ++i) {
    if (quantities[i] > 0) order.push_back(i);
  }
  if (order.size() <= kFewestUsual) return {};
  std::ranges::stable_sort(order, std::greater(), [&](size_t i) { return quantities[i]; });
  // Returns that are no more than a period's demand are never out of the ordinary.
  const double least = std::max({kFewestSteps * CountingUnit(quantities),
                                 kMedianFactor * quantities[order[order.size() / 2]],
                                 std::accumulate(series.demand.begin(), series.demand.end(), 0.0) /
                                     static_cast<double>(series.demand.size())});
  size_t count = std::max<size_t>(order.size() / kRarity, order.size() > 2 * kFewestUsual ? 2 : 1);
  while (count > 0 &&
         quantities[order[count - 1]] < std::max(least, kGapFactor * quantities[order[count]]))
    --count;

  BulkOrders bulk = {.next_largest = quantities[order[count]]};
  order.resize(count);
  std::ranges::sort(order);
  size_t ongoing = 0;
  while (ongoing < count && order[count - 1 - ongoing] == quantities.size() - 1 - ongoing)
    ++ongoing;
  for (const size_t i : std::span(order).first(ongoing > 1 ? count - ongoing : count)) {
    if (!RecursYearly(span, series, order, i)) bulk.indexes.push_back(i);
  }
  return bulk;
}

bool BulkOrders::StandsOut(double quantity) const { return quantity >= kGapFactor * next_largest; }

double BulkOrders::Excess(std::span<const double> quantities) const {
  double excess = 0;
  for (const size_t i : indexes) excess += quantities[i] - next_largest;
  return excess;
}

std::string BulkOrders::Words(const v1::History& history, const Series& series,
                              std::span<const double> quantities, const char* what,
                              bool cut) const {
  const std::string periods = absl::StrJoin(indexes, " and ", [&](std::string* out, size_t i) {
    absl::StrAppend(out, NumberText(quantities[i]), " in the ", history.period(), " of ",
                    history.periods(series.periods[i]));
  });
  return absl::StrCat(indexes.size() == 1 ? "an outlier is " : "outliers are ",
                      cut ? "cut down" : "kept", ": ", what, " of ", periods,
                      ", where the next largest is ", NumberText(next_largest),
                      cut ? "; if such orders will come again, put them in a forecast file"
                          : "; correct the export if it is a mistake");
}

}  // namespace capstock
