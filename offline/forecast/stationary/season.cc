#include "offline/forecast/stationary/season.h"

#include <algorithm>
#include <boost/math/distributions/fisher_f.hpp>
#include <cmath>
#include <numeric>

namespace capstock {
namespace {

constexpr double kLeastRepeats = 3;
constexpr double kLeastExplained = 0.4;
constexpr double kSeasonSignificance = 0.001;
// Between these ratios of the variance to the mean, or below this mean, a period is Poisson.
constexpr double kNarrowDispersion = 0.9;
constexpr double kWideDispersion = 1.1;
constexpr double kLeastNormalMean = 10;

double Mean(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

std::vector<double> MeansByPosition(std::span<const double> values, std::span<const int> positions,
                                    std::span<const double> counts) {
  std::vector<double> means(counts.size());
  for (size_t i = 0; i < values.size(); ++i)
    means[positions[i]] += values[i] / counts[positions[i]];
  return means;
}

// The one-way analysis of variance, on square roots, which evens out the spread of counts.
bool DifferByPosition(std::vector<double> shares, std::span<const int> positions,
                      std::span<const double> counts) {
  for (double& share : shares) share = std::sqrt(share);
  const std::vector<double> means = MeansByPosition(shares, positions, counts);
  const double overall = Mean(shares);
  double between = 0;
  double within = 0;
  for (size_t i = 0; i < shares.size(); ++i) {
    between += std::pow(means[positions[i]] - overall, 2);
    within += std::pow(shares[i] - means[positions[i]], 2);
  }
  if (between < 1e-9 || between < kLeastExplained * (between + within)) return false;
  const auto groups = static_cast<double>(counts.size());
  const double rest = static_cast<double>(shares.size()) - groups;
  const double ratio = between / (groups - 1) / std::max(within / rest, 1e-12);
  return cdf(complement(boost::math::fisher_f(groups - 1, rest), ratio)) < kSeasonSignificance;
}

v1::Distribution WithMoments(double mean, double dispersion) {
  v1::Distribution distribution;
  if (mean > 0 && dispersion > kWideDispersion) {
    distribution.mutable_negative_binomial()->set_mean(mean);
    distribution.mutable_negative_binomial()->set_sd(std::sqrt(dispersion * mean));
  } else if (mean >= kLeastNormalMean && dispersion < kNarrowDispersion) {
    distribution.mutable_normal()->set_mean(mean);
    distribution.mutable_normal()->set_sd(std::sqrt(dispersion * mean));
  } else {
    distribution.mutable_poisson()->set_mean(mean);
  }
  return distribution;
}

}  // namespace

std::vector<v1::Distribution> FitSeason(std::span<const double> quantities,
                                        std::span<const int> positions, int length) {
  std::vector<double> counts(length);
  for (const int position : positions) ++counts[position];
  if (std::ranges::min(counts) < kLeastRepeats) return {};

  const auto size = std::ssize(quantities);
  std::vector<double> shares(size);
  for (ptrdiff_t i = 0; i < size; ++i) {
    const double around =
        Mean(quantities.subspan(std::clamp<ptrdiff_t>(i - length / 2, 0, size - length), length));
    shares[i] = around > 0 ? quantities[i] / around : 1;
  }
  if (!DifferByPosition(shares, positions, counts)) return {};

  std::vector<double> means = MeansByPosition(shares, positions, counts);
  const double scale = Mean(quantities) / Mean(means);
  for (double& mean : means) mean *= scale;
  double dispersion = 0;
  for (ptrdiff_t i = 0; i < size; ++i) {
    const double mean = means[positions[i]];
    if (mean > 0)
      dispersion += std::pow(quantities[i] - mean, 2) / mean / static_cast<double>(size - length);
  }
  std::vector<v1::Distribution> season(length);
  std::ranges::transform(means, season.begin(),
                         [=](double mean) { return WithMoments(mean, dispersion); });
  return season;
}

}  // namespace capstock
