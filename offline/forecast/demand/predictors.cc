#include "offline/forecast/demand/predictors.h"

#include <algorithm>

namespace capstock {
namespace {

// An item that has stopped selling may start again, so its level keeps this share of its oldest.
constexpr double kRevivalShare = 0.02;
// The variance beyond the Poisson's is at least this share of the dispersion, plus this share of
// the mean.
constexpr double kLeastOverdispersion = 0.1;
constexpr double kLeastExcess = 0.02;
// Errors persist, so each further period in a sum adds this share to the variance of every one.
constexpr double kPersistence = 0.15;
// The level's own variance, over its square: the least, and what an item's youth adds to that. The
// latter is kYoungLevelVariance / (kYoungAge^2 + age^2).
constexpr double kLeastLevelVariance = 0.002;
constexpr double kYoungLevelVariance = 1.2;
constexpr double kYoungAge = 2;

// The rest only shape and scale the predictors, and the regressions find their weights.
//
// These keep a ratio or a logarithm finite at 0: for a level or an error, and for a rate.
constexpr double kTinyLevel = 0.02;
constexpr double kTinyError = 0.05;
constexpr double kTinyRate = 0.1;
// A usual item's error as a share of its demand, the largest that counts, and a usual rate.
constexpr double kUsualError = 0.5;
constexpr double kLargestErrorShare = 1.5;
constexpr double kUsualRate = 5;
// An item is half as young at this age as at its launch.
constexpr double kHalfGrownAge = 3;
// A peak may lie far beyond any that has been learnt from, so the season's logarithm is held to
// this.
constexpr double kLargestSeason = 0.2;
// These bring the logarithm of a level, and the square of a logarithm, to about 1.
constexpr double kLevelScale = 5;
constexpr double kSquareScale = 10;

template <typename... Numbers>
auto RowOf(Numbers... numbers) {
  return std::array{static_cast<float>(numbers)...};
}

// Near the logarithm of a / b, but from -2 to 2, and defined where either is 0.
double Contrast(double a, double b) { return 2 * (a - b) / (a + b + kTinyLevel); }

// Of one period's variance, the part beyond the Poisson's, over the mean.
double Overdispersion(const ItemState& state) {
  return std::max(state.dispersion - 1, kLeastOverdispersion * state.dispersion);
}

double LogDispersion(const ItemState& state) { return std::log(state.dispersion + kUsualError); }

double Youth(const ItemState& state) { return 2 * kHalfGrownAge / (kHalfGrownAge + state.age); }

}  // namespace

double BaseLevel(const ItemState& state) {
  return state.level + kRevivalShare * state.levels[kVeryLong];
}

// A trend shows as short levels above long ones, and the regression learns how much of it lasts:
// for a noisy item, and for a steady one.
MeanRow MeanPredictors(const ItemState& state) {
  const double base = BaseLevel(state);
  const double noise = std::min(state.error, kLargestErrorShare) - kUsualError;
  std::array<double, kMemoryCount> above{};
  for (size_t k = 0; k < kMemoryCount; ++k) above[k] = Contrast(state.levels[k], base);
  return RowOf(1, above[kLastPeriod], above[kVeryShort], above[kShort], above[kMedium],
               above[kLong], above[kVeryLong], noise, noise * above[kLastPeriod],
               noise * above[kShort], noise * above[kLong], noise * above[kVeryLong],
               std::abs(above[kVeryShort]), std::abs(above[kVeryLong]),
               std::log1p(base) / kLevelScale, LogDispersion(state), Youth(state),
               std::log1p(state.idle) / 2);
}

double BaseExcess(const ItemState& state, double mean, int periods) {
  const double persistence = 1 + kPersistence * (periods - 1);
  const double level_variance =
      kLeastLevelVariance + kYoungLevelVariance / (kYoungAge * kYoungAge + state.age * state.age);
  return mean * (Overdispersion(state) * persistence + kLeastExcess + mean * level_variance);
}

SpreadRow SpreadPredictors(const ItemState& state, double rate, double index) {
  const double base = BaseLevel(state);
  const double size = std::log((rate + kTinyRate) / kUsualRate);
  const double variation = std::log((state.dispersion + kTinyRate) / (rate + kTinyRate));
  // Low where the errors are mostly small and now and then very large.
  const double evenness = std::log((state.error + kTinyLevel) /
                                   std::sqrt((state.dispersion + kTinyRate) / (base + kTinyRate)));
  const double season = std::clamp(std::log(index), -kLargestSeason, kLargestSeason);
  return RowOf(1, size / 2, size * size / kSquareScale, LogDispersion(state) / 2,
               std::log(Overdispersion(state) + kTinyLevel) / 2,
               variation * variation / kSquareScale, evenness,
               std::log((state.recent_error + kTinyError) / (state.error + kTinyError)),
               std::abs(Contrast(state.levels[kShort], state.levels[kLong])),
               Contrast(state.levels[kVeryLong], base), 1 - state.selling, Youth(state), season,
               std::abs(season), Contrast(rate, base * index));
}

}  // namespace capstock
