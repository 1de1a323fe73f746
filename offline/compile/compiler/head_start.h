// What one solve of a model leaves for the next, where they differ only in the cost of a lost sale.
// The search for a service target solves a model many times, and each then starts near its answer.
#pragma once

#include <optional>

#include "offline/solve/dp/solve.h"

namespace capstock {

// The relative values of a long run.
class KeptValues {
 public:
  // Solves the long run of `dynamics` from the values of the last call, and keeps its own.
  absl::StatusOr<dp::RecoverySolution> SolveLongRun(const Dynamics& dynamics,
                                                    const v1::SolveOptions& options,
                                                    const Monitor& monitor) {
    absl::StatusOr<dp::RecoverySolution> solution =
        dp::SolveLongRun(dynamics, options, monitor, AsGuess(), dp::KeepValues::kYes);
    if (solution.ok()) values_ = solution->values;
    return solution;
  }

  // Null if there are none. This must outlive it. They do not serve a grid of another size.
  dp::InitialValues AsGuess() const {
    if (values_.size() == 0) return nullptr;
    return [this](const dp::Mdp& mdp) {
      const auto states = static_cast<size_t>(mdp.grid.States());
      return values_.size() == states ? values_ : dp::Buffer();
    };
  }

 private:
  dp::Buffer values_;
};

// With two lead times: what is added to each process's stock, in standard deviations of the demand
// that it must cover.
struct Shifts {
  double quick = 0;
  double slow = 0;
};

struct HeadStart {
  KeptValues slow;   // With one lead time, this is the only one.
  KeptValues quick;  // If both processes had the shorter lead time.
  std::optional<Shifts> shifts;
};

}  // namespace capstock
