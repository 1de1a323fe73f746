// Fits a distribution to the quantities of past periods.
#pragma once

#include <span>

#include "capstock/v1/model.pb.h"

namespace capstock {

// A distribution with the mean of `quantities`, which are not negative and at least one.
//
// A test of the variance against the mean (Fisher's index of dispersion, at 5% either way) picks
// the form: negative binomial with the sample's variance where they vary more than Poisson
// quantities would, the sample itself where they vary less, and otherwise Poisson.
v1::Distribution Fit(std::span<const double> quantities);

}  // namespace capstock
