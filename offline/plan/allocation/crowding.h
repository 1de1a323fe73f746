// How likely an item is to find its resource taken by the lots of far more urgent items.
//
// The year's program sees only mean loads, so a line that is 80% full has no price. But if another
// item's lot takes all of it in every other week, a cheap item must keep stock for those weeks.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "offline/plan/allocation/year_program.h"

namespace capstock {

class Crowding {
 public:
  // `solution` is that of `families`. `buckets` must outlive this.
  Crowding(std::span<const YearFamily> families, const Buckets& buckets,
           const YearSolution& solution);

  // The chance that no usual lot of `process` fits in `period`.
  double ChanceFor(const YearItem& item, const Process& process, int period) const;

 private:
  // The hours that the items of at least this urgency take in a period.
  struct Load {
    double urgency = 0;
    Moments hours;
  };

  const Buckets& buckets_;
  // By resource and bucket, the most urgent first.
  std::map<std::string, std::vector<std::vector<Load>>> loads_;
};

}  // namespace capstock
