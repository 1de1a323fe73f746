// Solves a recovery model whose processes have different lead times. No single stock serves both,
// so each gets its own, as in Kiesmüller's (2003) policy with two inventory positions:
//
//   1. The quick process takes the best step alone, with the values of the plant in which both are
//      quick. Its stock counts only what arrives within its own lead time.
//   2. The slow one follows the optimum of the plant in which both are slow. Its stock and its
//   cores
//      are those left once the quick policy has run until then on the mean demand and returns.
//   3. Each stock is shifted by some standard deviations of the demand that it must cover. The two
//      shifts are found by simulating the true pipeline.
//
// engine/policy/quick_process.h serves the result.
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
