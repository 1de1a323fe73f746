// What following one policy for ever is worth: the evaluation step of policy iteration.
#pragma once

#include <span>

#include "offline/base/monitor.h"
#include "offline/solve/dp/mdp/mdp.h"
#include "offline/solve/dp/vectors/buffer.h"

namespace capstock::dp {

// Moves `values` towards the relative values of following `choices`, which are by period and then
// state. `gain` is what one season of those choices adds to each value. Aims for gains that are
// within `accuracy` of each other, but gives up where they will not come together.
void RefinePolicyValues(const Mdp& mdp, std::span<const Choice> choices, const Buffer& gain,
                        double accuracy, const Monitor& monitor, Buffer& values);

// The same from nothing, and only roughly.
Buffer ApproximatePolicyValues(const Mdp& mdp, std::span<const Choice> choices,
                               const Monitor& monitor);

}  // namespace capstock::dp
