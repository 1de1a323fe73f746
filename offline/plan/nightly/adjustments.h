// Hands the planner's adjustments to the items that they concern.
#pragma once

#include <span>

#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Units for several items are shared out by what each has sold in the last year. Adjustments that
// are over are left out.
void AddAdjustments(std::span<const Adjustment> adjustments, PlantInputs& inputs);

}  // namespace capstock
