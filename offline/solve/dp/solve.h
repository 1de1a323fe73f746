// Solves a recovery model: chooses the grid, finds the optimum and evaluates it.
//
// Most sweeps from nothing only find the rough shape of the values. So a grid with at least 400
// states and 20 stocks starts from the values of one with a third as many points along each axis,
// and that one may start from a coarser one still. A model with a sale rule starts from the same
// plant without it. A result's `sweeps` count the full grid's alone.
//
// A model with a forecast is first solved for the long run after it. Backward induction then starts
// from those relative values, or from 0 if the item ends.
#pragma once

#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/result.pb.h"
#include "offline/base/monitor.h"
#include "offline/solve/dp/solvers/optimum.h"

namespace capstock::dp {

struct RecoverySolution {
  // With a forecast: the plant in the long run after it, on which `mdp` may rest.
  std::shared_ptr<const Dynamics> long_run;
  Mdp mdp;
  std::vector<Choice> choices;  // By period, then state. Empty unless the result converged.
  Buffer
      values;  // The cost to go after its last period. Kept for a tree, a forecast, or on request.
  std::vector<double> occupancy;  // With a forecast: how often each state occurs in the long run.
  v1::SolveResult result;         // Its figures are those of the MDP, coarse or not.
};

// `options` has its defaults filled in, but for max_work. `dynamics` must outlive the solution.
// Running out of time is a result, not an error. InvalidArgument if no grid fits the options, and
// ResourceExhausted if the grid would not fit in memory.
absl::StatusOr<RecoverySolution> SolveRecovery(const Dynamics& dynamics,
                                               const v1::SolveOptions& options,
                                               const Monitor& monitor,
                                               const InitialValues& guess = nullptr);

enum class KeepValues : uint8_t { kIfNeeded, kYes };

// The two halves of the same. The first stops short of a forecast's own periods, and already has
// the result's figures. The second puts those periods in place of the long run.
absl::StatusOr<RecoverySolution> SolveLongRun(const Dynamics& dynamics,
                                              const v1::SolveOptions& options,
                                              const Monitor& monitor,
                                              const InitialValues& guess = nullptr,
                                              KeepValues keep = KeepValues::kIfNeeded);
void DecideForecast(const Dynamics& dynamics, double tolerance, const Monitor& monitor,
                    RecoverySolution& solution);

// The cost of `flows`, which come from running a policy forwards, held against the bounds that the
// backward passes proved for it. Internal if the two disagree by more than rounding.
absl::StatusOr<double> CostWithinBounds(const Dynamics& dynamics, const Flows& flows,
                                        double lower_bound, double upper_bound);

}  // namespace capstock::dp
