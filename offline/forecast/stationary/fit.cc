#include "offline/forecast/stationary/fit.h"

#include <boost/math/distributions/chi_squared.hpp>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "engine/model/pmf.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

constexpr double kSignificance = 0.05;
// Less than a unit in so many periods is no demand at all.
constexpr double kNegligibleMean = 1e-3;

// A fraction is split between the whole numbers either side, which keeps the mean.
v1::Distribution Empirical(std::span<const double> quantities, std::span<const double> weights) {
  v1::Distribution distribution;
  auto& pmf = *distribution.mutable_pmf();
  for (size_t i = 0; i < quantities.size(); ++i) {
    const auto below = static_cast<int32_t>(std::min<double>(quantities[i], kMaxQuantity));
    const double fraction = std::min(quantities[i] - below, 1.0);
    pmf[below] += weights[i] * (1 - fraction);
    if (fraction > 0) pmf[below + 1] += weights[i] * fraction;
  }
  return distribution;
}

// Stock has to last several periods, and the model takes them as independent. Returns about how
// many times the variance of a sum of three is raised by periods that run high or low together.
double Widening(std::span<const double> quantities) {
  const double mean = std::accumulate(quantities.begin(), quantities.end(), 0.0) /
                      static_cast<double>(quantities.size());
  double squares = 0;
  double products = 0;
  for (size_t i = 0; i < quantities.size(); ++i) {
    squares += (quantities[i] - mean) * (quantities[i] - mean);
    if (i > 0) products += (quantities[i] - mean) * (quantities[i - 1] - mean);
  }
  const double correlation = std::max(products / squares, 0.0);
  return 1 + 2 * correlation;
}

}  // namespace

v1::Distribution Fit(std::span<const double> quantities, double half_life) {
  std::vector<double> weights(quantities.size());
  for (size_t i = 0; i < weights.size(); ++i)
    weights[i] = std::exp2(-static_cast<double>(weights.size() - 1 - i) / half_life);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  // How many equal observations these are worth.
  const double count =
      total * total / std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0);
  const double mean =
      std::inner_product(weights.begin(), weights.end(), quantities.begin(), 0.0) / total;
  if (mean < kNegligibleMean) return Empirical(std::array{0.0}, std::array{1.0});
  double squares = 0;
  for (size_t i = 0; i < weights.size(); ++i)
    squares += std::pow(quantities[i] - mean, 2) * weights[i] * count / total;
  // The chance that Poisson quantities would vary less than these.
  const double rank =
      count > 1.001 ? cdf(boost::math::chi_squared(count - 1), squares / mean) : 0.5;
  if (rank < kSignificance) return Empirical(quantities, weights);

  v1::Distribution distribution;
  if (rank > 1 - kSignificance) {
    distribution.mutable_negative_binomial()->set_mean(mean);
    distribution.mutable_negative_binomial()->set_sd(
        std::sqrt(squares / (count - 1) * Widening(quantities)));
  } else {
    distribution.mutable_poisson()->set_mean(mean);
  }
  return distribution;
}

std::string Described(const v1::Distribution& distribution) {
  if (distribution.has_poisson())
    return absl::StrFormat("Poisson, mean %.4g", distribution.poisson().mean());
  if (distribution.has_negative_binomial()) {
    const auto& form = distribution.negative_binomial();
    return absl::StrFormat("negative binomial, mean %.4g, sd %.4g", form.mean(), form.sd());
  }
  if (distribution.has_normal())
    return absl::StrFormat("normal, mean %.4g, sd %.4g", distribution.normal().mean(),
                           distribution.normal().sd());
  if (distribution.pmf().empty()) return distribution.ShortDebugString();
  return absl::StrFormat("empirical, mean %.4g", Pmf(distribution).mean());
}

}  // namespace capstock
