#include "offline/recovery/solve.h"

#include <unistd.h>

#include <algorithm>

#include "absl/strings/str_format.h"
#include "engine/base/status.h"
#include "offline/recovery/chain.h"

namespace capstock {
namespace {

constexpr int kMaxWidenings = 4;
constexpr double kBytesPerState = 64;

absl::Status CheckMemory(const Dynamics& dynamics, const Grid& grid) {
  // Only the choices, and the table made from them, are kept for every period.
  const double needed = static_cast<double>(grid.States()) *
                        (kBytesPerState + 2.0 * sizeof(Choice) * dynamics.periods);
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (needed <= installed) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrFormat(
      "this grid needs about %.1f GB of memory, and the machine has %.1f GB; lower --max-states",
      needed / 1e9, installed / 1e9));
}

// Where a policy presses on the end of a grid that stops short of the capacity.
struct Pressure {
  bool serviceable = false;
  bool returned = false;
};

Pressure PressureOf(const Dynamics& dynamics, const Reach& reach, const Outcome& outcome) {
  const Flows& flows = outcome.flows;
  const double output = flows[Flow::kManufactured] + flows[Flow::kRemanufactured];
  const double overflow =
      dynamics.lead_time > 1 ? 0 : flows[Flow::kHeld] - flows[Flow::kServiceable];
  const double returns = flows[Flow::kRemanufactured] + flows[Flow::kDisposed];
  return {.serviceable = reach.serviceable < FullReach(dynamics).serviceable &&
                         (outcome.runs_to_the_brim > 0.02 * flows[Flow::kManufactureRuns] + 1e-9 ||
                          overflow > 0.01 * output + 1e-9),
          .returned = reach.returned < dynamics.returned_capacity &&
                      flows[Flow::kDisposed] > 0.02 * returns + 1e-9};
}

// Sets `outcome` if it converges.
RecoverySolution SolveOnGrid(const Dynamics& dynamics, const Grid& grid,
                             const v1::SolveOptions& options, const Monitor& monitor,
                             const Guess& guess, std::optional<Outcome>& outcome) {
  RecoverySolution solution = {.lattice = Lattice(dynamics, grid)};
  Optimum optimum = dynamics.horizon > 0
                        ? SolveFiniteHorizon(solution.lattice, options.tolerance(), monitor)
                        : SolveAverageCost(solution.lattice, options.tolerance(), monitor, guess);
  v1::SolveResult& result = solution.result;
  result.set_lower_bound(optimum.lower_bound);
  result.set_upper_bound(optimum.upper_bound);
  result.set_sweeps(optimum.sweeps);
  result.set_exact(grid.exact);
  result.set_horizon(dynamics.horizon);
  result.set_states(static_cast<uint32_t>(grid.States() * dynamics.periods));
  if (options.has_tree()) solution.values = std::move(optimum.values);
  optimum.values = Buffer();
  if (!optimum.choices.empty())
    outcome = Chain(solution.lattice, optimum.choices).Evaluate(monitor);
  result.set_stop_reason(outcome           ? v1::STOP_REASON_CONVERGED
                         : optimum.stalled ? v1::STOP_REASON_STALLED
                                           : v1::STOP_REASON_TIME_LIMIT);
  if (outcome) {
    solution.choices = std::move(optimum.choices);
    result.set_cost(std::min(std::max(dynamics.Cost(outcome->flows), optimum.lower_bound),
                             optimum.upper_bound));
    ReportFlows(dynamics, outcome->flows, result);
  }
  return solution;
}

}  // namespace

absl::StatusOr<RecoverySolution> SolveRecovery(const Dynamics& dynamics,
                                               const v1::SolveOptions& options,
                                               const Monitor& monitor, const Guess& guess) {
  const GridBudget budget = BudgetOf(options);
  const Reach full = FullReach(dynamics);
  Reach reach = FitsExactly(dynamics, full, budget) ? full : LikelyReach(dynamics);
  for (int widenings = 0;; ++widenings) {
    ASSIGN_OR_RETURN(const Grid grid, ChooseGrid(dynamics, reach, budget));
    RETURN_IF_ERROR(CheckMemory(dynamics, grid));
    std::optional<Outcome> outcome;
    RecoverySolution solution = SolveOnGrid(dynamics, grid, options, monitor, guess, outcome);
    const Pressure pressure = outcome ? PressureOf(dynamics, reach, *outcome) : Pressure();
    if ((pressure.serviceable || pressure.returned) && widenings < kMaxWidenings) {
      if (pressure.serviceable)
        reach.serviceable = std::min(reach.serviceable * 8 / 5 + 1, full.serviceable);
      if (pressure.returned) reach.returned = std::min(reach.returned * 2 + 1, full.returned);
      continue;
    }
    if (pressure.serviceable) {
      solution.result.add_warnings(absl::StrCat(
          "the policy fills the serviceable stock to the end of its grid, ", reach.serviceable,
          " units; check the holding cost, or give the stock a capacity"));
    }
    if (pressure.returned) {
      solution.result.add_warnings(absl::StrCat(
          "returns pile up past the end of their grid, ", reach.returned,
          " units; give the returned stock a capacity, beyond which they are disposed of"));
    }
    if (pressure.serviceable || pressure.returned) solution.result.set_exact(false);
    return solution;
  }
}

}  // namespace capstock
