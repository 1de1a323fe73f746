#include "offline/solve/account/long_run.h"

#include <utility>

namespace capstock {

LongRun::LongRun(std::vector<std::vector<double>> chances)
    : factors_(std::move(chances)), leaving_(factors_.size()) {
  const size_t count = factors_.size();
  std::vector<double> ending(count, kEnding);
  for (size_t pivot = 0; pivot < count; ++pivot) {
    const std::vector<double>& from = factors_[pivot];
    leaving_[pivot] = ending[pivot];
    for (size_t next = pivot + 1; next < count; ++next) leaving_[pivot] += from[next];
    for (size_t state = pivot + 1; state < count; ++state) {
      std::vector<double>& row = factors_[state];
      if (row[pivot] == 0) continue;
      const double visits = row[pivot] /= leaving_[pivot];
      for (size_t next = pivot + 1; next < count; ++next) row[next] += visits * from[next];
      ending[state] += visits * ending[pivot];
    }
  }
}

std::vector<double> LongRun::Sums(std::vector<double> amounts) const {
  const size_t count = amounts.size();
  for (size_t state = 0; state < count; ++state) {
    for (size_t pivot = 0; pivot < state; ++pivot)
      amounts[state] += factors_[state][pivot] * amounts[pivot];
  }
  for (size_t state = count; state-- > 0;) {
    for (size_t next = state + 1; next < count; ++next)
      amounts[state] += factors_[state][next] * amounts[next];
    amounts[state] /= leaving_[state];
  }
  return amounts;
}

}  // namespace capstock
