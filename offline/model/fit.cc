#include "offline/model/fit.h"

#include <boost/math/distributions/chi_squared.hpp>
#include <cmath>
#include <numeric>

#include "engine/policy/fixed.h"

namespace capstock {
namespace {

constexpr double kSignificance = 0.05;

// A fraction is split between the whole numbers either side, which keeps the mean.
v1::Distribution Empirical(std::span<const double> quantities) {
  v1::Distribution distribution;
  auto& weights = *distribution.mutable_pmf();
  for (const double quantity : quantities) {
    const auto below = static_cast<int32_t>(std::min<double>(quantity, kMaxQuantity));
    const double fraction = std::min(quantity - below, 1.0);
    weights[below] += 1 - fraction;
    if (fraction > 0) weights[below + 1] += fraction;
  }
  return distribution;
}

}  // namespace

v1::Distribution Fit(std::span<const double> quantities) {
  const auto count = static_cast<double>(quantities.size());
  const double mean = std::accumulate(quantities.begin(), quantities.end(), 0.0) / count;
  if (mean == 0) return Empirical(quantities);
  double squares = 0;
  for (const double quantity : quantities) squares += (quantity - mean) * (quantity - mean);
  // The chance that Poisson quantities would vary less than these.
  const double rank = count > 1 ? cdf(boost::math::chi_squared(count - 1), squares / mean) : 0.5;
  if (rank < kSignificance) return Empirical(quantities);

  v1::Distribution distribution;
  if (rank > 1 - kSignificance) {
    distribution.mutable_negative_binomial()->set_mean(mean);
    distribution.mutable_negative_binomial()->set_sd(std::sqrt(squares / (count - 1)));
  } else {
    distribution.mutable_poisson()->set_mean(mean);
  }
  return distribution;
}

}  // namespace capstock
