// Compares two compiled policies.
#pragma once

#include "capstock/v1/policy.pb.h"
#include "engine/policy/policy.h"

namespace capstock {

// Sets all of the result but for `before` and `after`, from up to `most_states` states.
v1::PolicyDiff Compare(const Policy& before, const Policy& after, uint32_t most_states);

}  // namespace capstock
