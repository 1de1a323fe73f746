// Fits a distribution to the quantities of past periods.
#pragma once

#include <cmath>
#include <span>
#include <string>

#include "capstock/v1/model.pb.h"

namespace capstock {

// A distribution with the mean of `quantities`, which are not negative, at least one and the oldest
// first. Each counts half as much as one `half_life` periods later.
//
// A test of the variance against the mean (Fisher's index of dispersion, at 5% either way) picks
// the form: negative binomial where they vary more than Poisson quantities would, with the sample's
// variance times 1 + 2r for a correlation r above 0 between neighbours; the sample itself where
// they vary less, and otherwise Poisson.
v1::Distribution Fit(std::span<const double> quantities, double half_life = HUGE_VAL);

// Such as "Poisson, mean 4.2".
std::string Described(const v1::Distribution& distribution);

}  // namespace capstock
