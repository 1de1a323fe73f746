// The stationary fit: one distribution of demand, or one season of them, that holds for ever.
#pragma once

#include <string>

#include "offline/forecast/series/series.h"

namespace capstock {

// Sets the demand of `model` from `series`. Returns the season in words, if it has one.
std::string FitStationary(const Timeline& timeline, const Series& series, bool seasons,
                          v1::RecoveryModel& model);

}  // namespace capstock
