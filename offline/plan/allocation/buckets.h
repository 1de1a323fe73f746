// The periods of a year's program.
#pragma once

#include <set>
#include <span>
#include <vector>

#include "offline/plan/allocation/year_item.h"

namespace capstock {

// The near ones are the plant's own, and each far one is several of those. The last comes after the
// year, and stands for all that follows.
struct Buckets {
  // For the resources of `families`, with about `most` buckets unless their calendars need more.
  // One starts in each period of `changes`.
  Buckets(std::span<const YearFamily> families, int most, std::set<int> changes = {});

  int count() const { return static_cast<int>(starts.size()) - 1; }
  int Length(int bucket) const { return starts[bucket + 1] - starts[bucket]; }
  // The bucket that holds `period`, or count() if none does.
  int Of(int period) const;
  // The periods that an item's lists have: those of the year, and one for all that follows.
  int ListedPeriods() const { return starts[count() - 1] + 1; }

  std::vector<int> starts;  // The first period of each, and then the end of the last.
};

}  // namespace capstock
