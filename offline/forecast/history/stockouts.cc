#include "offline/forecast/history/stockouts.h"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace capstock {
namespace {

// The periods around one count for less by a factor of e with each such share of a year.
constexpr double kYearsAround = 0.15;
// Each round raises the estimates, and so the level that the next one starts from. They are few,
// since an item that has always sold out gives no sign of where its demand ends.
constexpr int kEstimateRounds = 3;
// Sales that demand reaches with this chance say nothing about it.
constexpr double kChanceThatSaysNothing = 0.9;

struct Level {
  double mean = 0;
  double variance = 0;
};

Level LevelAround(const Sales& sales, size_t period, double reach) {
  double weights = 1e-300;
  double sum = 0;
  double squares = 0;
  const auto add = [&](size_t t, double weight) {
    if (!Known(sales[t])) return;
    weights += weight;
    sum += weight * sales[t];
    squares += weight * sales[t] * sales[t];
  };
  const double keep = std::exp(-1 / reach);
  double weight = 1;
  for (size_t t = period; t-- > 0;) add(t, weight *= keep);
  weight = 1;
  for (size_t t = period + 1; t < sales.size(); ++t) add(t, weight *= keep);
  const double mean = sum / weights;
  return {mean, squares / weights - mean * mean};
}

// Takes demand to have a gamma distribution.
float DemandThatReached(double sold, Level level, double unit) {
  if (level.mean < 1e-3 * unit) return static_cast<float>(sold);
  const double scale = std::max(level.variance / level.mean, unit);
  const double shape = level.mean / scale;
  const double bound = std::max(sold - unit / 2, 0.0) / scale;
  const double chance = boost::math::gamma_q(shape, bound);
  if (chance >= kChanceThatSaysNothing) return NAN;
  if (chance < 1e-12) return static_cast<float>(sold + scale);
  return static_cast<float>(
      std::max(sold, level.mean * boost::math::gamma_q(shape + 1, bound) / chance));
}

}  // namespace

void AllowForStockouts(const Timeline& timeline, const std::set<int64_t>& empty, double unit,
                       Sales& sales) {
  std::vector<std::pair<size_t, float>> bounds;  // Each period with some sales, and those.
  for (const int64_t period : empty) {
    const int64_t t = period - timeline.first;
    if (t < 0 || t >= std::ssize(sales) || !Known(sales[t])) continue;
    if (sales[t] > 0) {
      bounds.emplace_back(t, sales[t]);
    } else {
      sales[t] = NAN;
    }
  }
  const double reach = kYearsAround * PeriodsPerYear(timeline.span);
  for (int round = 0; round < kEstimateRounds && !bounds.empty(); ++round) {
    const Sales before = sales;
    for (const auto& [t, sold] : bounds)
      sales[t] = DemandThatReached(sold, LevelAround(before, t, reach), unit);
  }
}

}  // namespace capstock
