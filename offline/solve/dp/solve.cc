#include "offline/solve/dp/solve.h"

#include <unistd.h>

#include <algorithm>

#include "absl/strings/str_format.h"
#include "engine/base/status.h"
#include "offline/solve/dp/evaluation/markov_chain.h"

namespace capstock::dp {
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

Pressure PressureOf(const Dynamics& dynamics, const Reach& reach, const ChainFlows& outcome) {
  const Flows& flows = outcome.flows;
  const double output = flows[Flow::kManufactured] + flows[Flow::kRemanufactured];
  const double overflow =
      dynamics.lead_time > 1 ? 0 : flows[Flow::kHeld] - flows[Flow::kServiceable];
  const double returns = flows[Flow::kRemanufactured] + flows[Flow::kDisposed];
  return {.serviceable = reach.serviceable < FullReach(dynamics).serviceable &&
                         (outcome.runs_to_grid_end > 0.02 * flows[Flow::kManufactureRuns] + 1e-9 ||
                          overflow > 0.01 * output + 1e-9),
          .returned = reach.returned < dynamics.returned_capacity &&
                      flows[Flow::kDisposed] > 0.02 * returns + 1e-9};
}

// Sets `outcome` if it converges. With a forecast, this solves only the long run after it.
absl::StatusOr<RecoverySolution> SolveOnGrid(const Dynamics& whole, const Grid& grid,
                                             const v1::SolveOptions& options,
                                             const Monitor& monitor, const InitialValues& guess,
                                             bool keep_values, std::optional<ChainFlows>& outcome) {
  const auto long_run =
      whole.forecast ? std::make_shared<const Dynamics>(whole.LongRun()) : nullptr;
  const Dynamics& dynamics = long_run ? *long_run : whole;
  RecoverySolution solution = {.long_run = long_run, .mdp = Mdp(dynamics, grid)};
  Optimum optimum = dynamics.horizon > 0
                        ? SolveFiniteHorizon(solution.mdp, options.tolerance(), monitor)
                        : SolveAverageCost(solution.mdp, options.tolerance(), monitor, guess);
  v1::SolveResult& result = solution.result;
  result.set_lower_bound(optimum.lower_bound);
  result.set_upper_bound(optimum.upper_bound);
  result.set_sweeps(optimum.sweeps);
  result.set_exact(grid.exact);
  result.set_horizon(dynamics.horizon);
  result.set_states(static_cast<uint32_t>(grid.States() * whole.periods));
  // A large table has no use for them, and needs the room.
  if (options.has_tree() || whole.forecast || keep_values)
    solution.values = std::move(optimum.values);
  optimum.values = Buffer();
  if (!optimum.choices.empty()) {
    outcome = MarkovChain(solution.mdp, optimum.choices)
                  .Evaluate(monitor, whole.forecast ? &solution.occupancy : nullptr);
  }
  result.set_stop_reason(outcome           ? v1::STOP_REASON_CONVERGED
                         : optimum.stalled ? v1::STOP_REASON_STALLED
                                           : v1::STOP_REASON_TIME_LIMIT);
  if (outcome) {
    solution.choices = std::move(optimum.choices);
    ASSIGN_OR_RETURN(const double cost, CostWithinBounds(dynamics, outcome->flows,
                                                         optimum.lower_bound, optimum.upper_bound));
    result.set_cost(cost);
    ReportFlows(dynamics, outcome->flows, result);
  }
  return solution;
}

}  // namespace

// The grid is widened while the policy presses on its end.
absl::StatusOr<RecoverySolution> SolveLongRun(const Dynamics& dynamics,
                                              const v1::SolveOptions& options,
                                              const Monitor& monitor, const InitialValues& guess,
                                              KeepValues keep) {
  const GridBudget budget = BudgetOf(options, dynamics);
  const Reach full = FullReach(dynamics);
  Reach reach = FitsExactly(dynamics, full, budget) ? full : LikelyReach(dynamics);
  for (int widenings = 0;; ++widenings) {
    ASSIGN_OR_RETURN(const Grid grid, ChooseGrid(dynamics, reach, budget));
    RETURN_IF_ERROR(CheckMemory(dynamics, grid));
    std::optional<ChainFlows> outcome;
    ASSIGN_OR_RETURN(RecoverySolution solution, SolveOnGrid(dynamics, grid, options, monitor, guess,
                                                            keep == KeepValues::kYes, outcome));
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

void DecideForecast(const Dynamics& dynamics, double tolerance, const Monitor& monitor,
                    RecoverySolution& solution) {
  Mdp& mdp = solution.mdp = Mdp(dynamics, solution.mdp.grid);
  mdp.opening_chances = Buffer(solution.occupancy.size());
  std::ranges::copy(solution.occupancy, mdp.opening_chances.begin());
  const double tie = tolerance * std::max(std::abs(solution.result.cost()), 1.0) / 100;
  solution.choices = SolveRollingHorizon(mdp, std::move(solution.values), tie, monitor);
  solution.values = mdp.closing_values;
  if (solution.choices.empty()) solution.result.set_stop_reason(v1::STOP_REASON_TIME_LIMIT);
}

absl::StatusOr<double> CostWithinBounds(const Dynamics& dynamics, const Flows& flows,
                                        double lower_bound, double upper_bound) {
  // The forward pass is accurate to a share of each flow, and purchases and sales may nearly
  // cancel.
  constexpr double kAccuracy = 1e-6;
  const double cost = dynamics.Cost(flows);
  const double turnover = cost + 2 * flows[Flow::kReceived];
  const double nearest = std::min(std::max(cost, lower_bound), upper_bound);
  if (std::abs(cost - nearest) <= kAccuracy * std::max(turnover, 1.0)) return nearest;
  return absl::InternalError(
      absl::StrFormat("the policy costs %.10g, outside the solver's bounds of %.10g to %.10g; "
                      "please report this model",
                      cost, lower_bound, upper_bound));
}

absl::StatusOr<RecoverySolution> SolveRecovery(const Dynamics& dynamics,
                                               const v1::SolveOptions& options,
                                               const Monitor& monitor, const InitialValues& guess) {
  ASSIGN_OR_RETURN(RecoverySolution solution, SolveLongRun(dynamics, options, monitor, guess));
  if (dynamics.forecast && !solution.choices.empty())
    DecideForecast(dynamics, options.tolerance(), monitor, solution);
  return solution;
}

}  // namespace capstock::dp
