// Walks a compiled policy's grid, and compares two policies on it.
#pragma once

#include "capstock/v1/policy.pb.h"
#include "engine/policy/policy.h"

namespace capstock {

// The inputs that stand for a point of `axis`, from 0.
double ValueAt(const Policy& policy, const Axis& axis, uint32_t point);

// The state at a point of the grid, from 0 to policy.states() - 1. The last axis varies fastest.
State StateAtPoint(const Policy& policy, uint32_t point);

// Sets all of the result but for `before` and `after`, from up to `most_states` states.
v1::PolicyDiff Compare(const Policy& before, const Policy& after, uint32_t most_states);

}  // namespace capstock
