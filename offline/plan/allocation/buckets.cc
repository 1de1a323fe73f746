#include "offline/plan/allocation/buckets.h"

#include <algorithm>

namespace capstock {

Buckets::Buckets(std::span<const YearFamily> families, int most, std::set<int> changes) {
  const int year = PeriodsPerYear(families[0].items[0].plan->span);
  int periods = std::max(year + 1, changes.empty() ? 0 : *changes.rbegin());
  std::set<std::string> seen;
  for (const YearFamily& family : families) {
    for (const YearItem& item : family.items) {
      for (const Process* process : {&item.plan->manufacture, &item.plan->remanufacture}) {
        if (!seen.insert(process->resource).second) continue;
        const std::vector<Hours>& hours = process->hours;
        periods = std::max(periods, static_cast<int>(hours.size()) - 1);
        for (int t = 1; t < std::ssize(hours); ++t) {
          if (hours[t].regular != hours[t - 1].regular) changes.insert(t);
        }
      }
    }
  }
  // Half of them are single periods, and the other half share the rest of the year.
  const int single = periods <= most ? periods : most / 2;
  const int length = std::max((periods - single + most / 2 - 1) / (most / 2), 1);
  for (int t = 0; t < periods; ++t) {
    if (t <= single || t - starts.back() == length || changes.contains(t)) starts.push_back(t);
  }
  starts.push_back(periods);
  starts.push_back(periods + std::max(year / 4, 1));
}

int Buckets::Of(int period) const {
  return static_cast<int>(std::ranges::upper_bound(starts, period) - starts.begin()) - 1;
}

}  // namespace capstock
