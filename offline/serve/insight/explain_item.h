// Explains a plant's item from its own table and order curve, so that the tree and the choices are
// those of the policy that is served.
#pragma once

#include "engine/policy/policy.h"
#include "offline/serve/insight/explain.h"

namespace capstock {

// All but the simple rules. `options` ask for a tree.
absl::StatusOr<v1::Explanation> ExplainItem(const v1::Model& model, const v1::SolveOptions& options,
                                            const Questions& questions, const Progress& progress);

// Adds the reason for the order that `served`, which has a forecast, gives in `state`. For a
// plant's item it adds the nearest other orders too.
absl::Status AddOrderReason(const Policy& served, const State& state, v1::Explanation& explanation);

// Puts the options after the first, which is the decision itself, in the order of their cost.
void SortOptions(v1::Explanation& explanation);

}  // namespace capstock
