#include "offline/forecast/series/outlook.h"

#include <cmath>

#include "engine/base/figures.h"

namespace capstock {

void Outlook::FromSteps(double step) {
  unit = step;
  for (double& mean : means) mean *= unit;
  for (double& variance : variances) variance *= unit * unit;
}

v1::Distribution Outlook::InSteps(double mean, double variance) const {
  return DistributionOf(mean / unit, variance / (unit * unit));
}

v1::Distribution DistributionOf(double mean, double variance) {
  constexpr double kNoDemand = 1e-3;
  constexpr double kLeastSpreadToRound = 0.02;
  // Between these ratios of the variance to the mean, a Poisson distribution will do.
  constexpr double kNarrowestPoisson = 0.8;
  constexpr double kWidestPoisson = 1.02;
  const double sd = ThreeDigits(std::sqrt(variance));
  // Rounding must stay small beside the spread.
  if (sd > kLeastSpreadToRound * mean) mean = ThreeDigits(mean);
  v1::Distribution distribution;
  if (mean < kNoDemand) {
    (*distribution.mutable_pmf())[0] = 1;
  } else if (sd * sd > kWidestPoisson * mean) {
    distribution.mutable_negative_binomial()->set_mean(mean);
    distribution.mutable_negative_binomial()->set_sd(sd);
  } else if (sd * sd > kNarrowestPoisson * mean || mean < 2 * sd) {
    distribution.mutable_poisson()->set_mean(mean);
  } else {
    distribution.mutable_normal()->set_mean(std::round(mean * 100) / 100);
    distribution.mutable_normal()->set_sd(sd);
  }
  return distribution;
}

}  // namespace capstock
