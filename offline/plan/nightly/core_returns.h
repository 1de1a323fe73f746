// Returns that an ERP books under the core's own code, and not under the item that was sold.
#pragma once

#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Moves such returns to the remade items that have that `core`, in proportion to their sales. A
// core that is itself a remade item keeps its returns, which join the same pool.
void MoveReturnsOfCores(PlantInputs& inputs);

}  // namespace capstock
