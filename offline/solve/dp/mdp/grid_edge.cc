#include "offline/solve/dp/mdp/grid_edge.h"

#include <functional>
#include <numeric>

#include "offline/solve/recovery/avoidable.h"

namespace capstock::dp {
namespace {

constexpr double kLongestWait = 1000;  // Periods.

// In the long run.
double MeanOf(const Dynamics& dynamics, const std::vector<Pmf>& pmfs) {
  if (dynamics.forecast) return pmfs.back().mean();
  return std::transform_reduce(pmfs.begin(), pmfs.end(), 0.0, std::plus(),
                               std::mem_fn(&Pmf::mean)) /
         static_cast<double>(pmfs.size());
}

}  // namespace

EdgeCosts EdgeCostsOf(const Dynamics& dynamics, const Grid& grid) {
  using enum Flow;
  if (dynamics.horizon > 0) return {};  // Nothing is valued at its end.
  const Flows& rates = dynamics.rates;
  const double demand = MeanOf(dynamics, dynamics.demand);
  const double returns = MeanOf(dynamics, dynamics.returns);
  const auto wait = [](int64_t units, double rate) {
    return std::min(static_cast<double>(units) / std::max(rate, 1e-9), kLongestWait);
  };
  EdgeCosts edge;
  if (grid.reach.serviceable < FullReach(dynamics).serviceable)
    edge.serviceable = rates[kHeld] * wait(grid.reach.serviceable, demand);
  // How fast a pile of cores can be worked off. One that cannot be will reach the real capacity.
  const auto capacity = static_cast<double>(dynamics.rules.remanufacture.capacity);
  const double shrinking = std::min(demand / dynamics.yield(), capacity) - returns;
  if (grid.reach.returned == dynamics.returned_capacity || shrinking <= 0.05 * demand) return edge;
  const double worth = UnitValuesOf(dynamics, demand, returns).returned -
                       rates[kReturned] * wait(grid.reach.returned, shrinking) -
                       rates[kRemanufactureRuns] / static_cast<double>(grid.reach.returned + 1);
  edge.returned = std::min(-worth - rates[kDisposed], 0.0) + ForcedRemakingLoss(dynamics);
  return edge;
}

}  // namespace capstock::dp
