// What the solver is told of stock that passes the end of a grid which stops short of the capacity.
//
// That edge is ours and not the plant's, where the stock would simply be kept. Dropping it for
// nothing would have a policy remake early to save cores from the edge, or remake to be rid of
// them. So it is priced as if it stood at the back of the queue.
#pragma once

#include <algorithm>

#include "offline/solve/dp/mdp/grid.h"

namespace capstock::dp {

struct EdgeCosts {
  // For all the serviceable units at `level` that lie past the grid.
  double Past(const Grid& grid, int64_t level) const {
    const int64_t steps = std::max<int64_t>(level - (grid.serviceable.count - 1), 0);
    return serviceable * static_cast<double>(steps * grid.serviceable.step);
  }

  // Per unit. For returns it comes on top of the disposal cost.
  double serviceable = 0;
  double returned = 0;
};

EdgeCosts EdgeCostsOf(const Dynamics& dynamics, const Grid& grid);

}  // namespace capstock::dp
