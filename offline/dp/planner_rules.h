// What a planner expects of an item's orders, where the optimum is all but indifferent. Model files
// keep their exact optimum.
#pragma once

#include <span>

#include "offline/dp/mdp/mdp.h"

namespace capstock::dp {

// Changes `choices`, which are by period and state on an MDP without a bank, so that:
//   - cores that are in stock stand in for new units, unless the further set-up costs more than
//     kEarlyCashCost of the cash that this keeps;
//   - more stock never leads to a larger order.
void ApplyPlannerRules(const Mdp& mdp, std::span<Choice> choices);

}  // namespace capstock::dp
