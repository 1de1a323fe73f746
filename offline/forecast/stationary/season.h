// Finds a repeating season in past quantities.
#pragma once

#include <span>
#include <vector>

#include "capstock/v1/model.pb.h"

namespace capstock {

// A distribution for each of the `length` periods of a season, or none if `quantities` do not
// clearly have one. `positions` gives the period of the season that each falls in, from 0.
//
// Every period must have been seen three times. Each quantity is then taken as a share of the
// season around it, which removes any trend. The periods must explain 40% of the variance of those
// shares, and pass an F test at 0.1%. A period's mean is its mean share of the overall mean, and
// its variance is in proportion to that.
std::vector<v1::Distribution> FitSeason(std::span<const double> quantities,
                                        std::span<const int> positions, int length);

}  // namespace capstock
