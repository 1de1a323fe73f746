// Bounds on the long-run cost where it depends on the start: returned stock that can never be
// used, no demand, or a price level that is never left.
//
// Both work from `gain`: Tv - v over one season, for any values v. Whatever the plant does, a
// season costs at least the gain of the state it starts in, apart from changes in v that cancel in
// the long run. Under the policy that T chose, it costs exactly that.
#pragma once

#include <optional>
#include <span>

#include "offline/base/monitor.h"
#include "offline/solve/dp/mdp/mdp.h"
#include "offline/solve/dp/vectors/kernels.h"

namespace capstock::dp {

// For each state, a lower bound on the long-run cost of a season: the least gain that the plant
// could reach from there, raised where it takes luck to get there. Gains within `slack` count as
// one. Nothing if time runs out.
std::optional<Buffer> LowerBounds(const Mdp& mdp, const Buffer& gain, double slack,
                                  const Monitor& monitor);

// An upper bound on the long-run cost of a season from the start, under `choices` with their own
// `gain`: the mean, over where the plant ends up, of the greatest gain that it can still reach.
std::optional<double> UpperBound(const Mdp& mdp, std::span<const Choice> choices,
                                 const Buffer& gain, double slack, const Monitor& monitor);

}  // namespace capstock::dp
