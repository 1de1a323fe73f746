// Solves a recovery model whose processes have different lead times. docs/solver.md gives the
// method, and engine/policy/quick_process.h serves it.
#pragma once

#include "offline/compile/compiler/head_start.h"
#include "offline/compile/compiler/job.h"
#include "offline/solve/recovery/dynamics.h"

namespace capstock {

// The figures are simulated on the true pipeline, for the long run after any forecast. The lower
// bound is the optimum if both processes were quick. Without `want_policy`, a forecast's own
// periods are not solved.
absl::StatusOr<Solved> SolveTwoLeadTimes(const Dynamics& dynamics, const v1::SolveOptions& options,
                                         bool want_policy, const Monitor& monitor,
                                         HeadStart& start);

}  // namespace capstock
