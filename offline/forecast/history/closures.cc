#include "offline/forecast/history/closures.h"

#include <algorithm>
#include <numeric>

namespace capstock {
namespace {

// A shorter run is a weekend, and after a longer one the demand has more likely stopped.
constexpr double kShortestClosureDays = 4;
constexpr double kLongestClosureDays = 35;
// The plant always sells if it has sold so many units in each of so many stretches as long as the
// shortest closure. A short history must show at least half of those stretches.
constexpr double kUnitsInAStretch = 10;
constexpr int kStretchesBefore = 12;

}  // namespace

std::vector<bool> ClosedPeriods(const Panel& panel) {
  std::vector<double> totals(panel.periods);
  for (const Sales& sales : panel.items) {
    for (int t = 0; t < panel.periods; ++t) totals[t] += Known(sales[t]) ? sales[t] : 0;
  }
  const auto stretch = static_cast<int>(std::ceil(kShortestClosureDays / MeanDays(panel.span)));
  std::vector<bool> closed(panel.periods);
  const auto always_sold_before = [&](int first) {
    int stretches = 0;
    for (int end = first; end >= stretch && stretches < kStretchesBefore; end -= stretch) {
      if (closed[end - 1] || closed[end - stretch]) continue;
      if (std::accumulate(&totals[end - stretch], &totals[end], 0.0) < kUnitsInAStretch)
        return false;
      ++stretches;
    }
    return 2 * stretches >= kStretchesBefore;
  };
  for (int first = 0, end = 0; first < panel.periods; first = ++end) {
    while (end < panel.periods && totals[end] == 0) ++end;
    if (end - first >= stretch && (end - first) * MeanDays(panel.span) <= kLongestClosureDays &&
        always_sold_before(first))
      std::fill(closed.begin() + first, closed.begin() + end, true);
  }
  return closed;
}

}  // namespace capstock
