// A small decision tree for a plant's item, grown from its table and judged by its order curve.
#pragma once

#include "offline/trees/trees.h"

namespace capstock {

// `table` was written from the item's order curve. `dynamics` are those of its model, and `result`
// has its costs. How often each state occurs is simulated, so the tree's extra cost is an estimate.
absl::StatusOr<GrownTree> GrowItemTree(const Policy& table, const Dynamics& dynamics,
                                       const v1::SolveResult& result,
                                       const v1::TreeOptions& options, const Monitor& monitor);

}  // namespace capstock
