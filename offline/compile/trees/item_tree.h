// A small decision tree for a plant's item, grown from its table and judged by its order curve.
#pragma once

#include "offline/compile/trees/trees.h"

namespace capstock {

// A tree for the first period alone is far quicker to grow, and is only for reading.
enum class TreePeriods : uint8_t { kAll, kFirst };

// `table` was written from the item's order curve. `dynamics` are those of its model, and `result`
// has its costs. How often each state occurs is simulated, so the tree's extra cost is an estimate.
absl::StatusOr<GrownTree> GrowItemTree(const Policy& table, const Dynamics& dynamics,
                                       const v1::SolveResult& result,
                                       const v1::TreeOptions& options, const Monitor& monitor,
                                       TreePeriods periods = TreePeriods::kAll);

}  // namespace capstock
