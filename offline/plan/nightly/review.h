// Holds earlier nights' forecasts and the planner's adjustments against what was then sold.
#pragma once

#include <string>

#include "capstock/v1/plant.pb.h"

namespace capstock {

// Carries the past periods and the adjustments' results from `before` to `night`, whose item
// records are complete, and adds what has become known since.
void Review(const v1::NightRecord& before, v1::NightRecord& night);

// Says in a sentence whether the adjustment has helped.
std::string Verdict(const v1::AdjustmentResult& result, const std::string& period);

}  // namespace capstock
