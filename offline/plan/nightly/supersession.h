// Parts that replace other parts, in chains of any length.
#pragma once

#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Moves each superseded part's history to the part at the end of its chain, and
// marks it as replaced by that one. Parts that replace each other in a circle get a fault, and so
// do two that replace the same one.
void ApplySupersessions(PlantInputs& inputs);

}  // namespace capstock
