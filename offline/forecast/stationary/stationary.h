// The stationary fit: one distribution of demand, or one season of them, that holds for ever.
//
// Zeros before an item's first sale are left out, if so long a run of them has a chance under 1% at
// its later rate. At least 6 periods stay, and an outlier is kept. A period counts half as much as
// one a year later.
//
// The variance is tested against the mean, at 5% either way. Quantities that vary less than Poisson
// ones keep their own frequencies. Those that vary more get a negative binomial, whose variance is
// raised by twice any correlation between neighbouring periods. The rest are Poisson.
//
// Where every month, week or weekday has been seen three times, the item gets a season that
// explains 40% of the variance and passes an F test at 0.1%.
#pragma once

#include <string>

#include "offline/forecast/series/series.h"

namespace capstock {

// Sets the demand of `model` from `series`. Returns the season in words, if it has one.
std::string FitStationary(const Timeline& timeline, const Series& series, bool seasons,
                          v1::RecoveryModel& model);

}  // namespace capstock
