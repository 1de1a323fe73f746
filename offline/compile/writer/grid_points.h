// Walks a compiled policy's grid.
#pragma once

#include "engine/policy/policy.h"

namespace capstock {

// The inputs that stand for a point of `axis`, from 0.
double ValueAt(const Policy& policy, const Axis& axis, uint32_t point);

// What a point of the grid stands for, in the units that the policy counts in.
GridPoint GridPointAt(const Policy& policy, uint32_t point);

// The state at a point of the grid, from 0 to policy.states() - 1. The last axis varies fastest.
State StateAtPoint(const Policy& policy, uint32_t point);

}  // namespace capstock
