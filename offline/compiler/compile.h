// From a model to its result, or to a verified policy. The way in to all the solvers.
#pragma once

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/result.pb.h"
#include "engine/policy/policy.h"
#include "offline/base/monitor.h"

namespace capstock {

// Solves `model`. Running out of time is a result whose stop_reason says so, not an error.
// InvalidArgument names each fault in the model or the options.
absl::StatusOr<v1::SolveResult> Solve(const v1::Model& model, const v1::SolveOptions& options,
                                      const Progress& progress = nullptr);

// DeadlineExceeded, with the bounds reached, unless `result` converged.
absl::Status CheckConverged(const v1::SolveResult& result);

struct Compiled {
  Policy policy;
  v1::SolveResult result;  // Its cost is that of the policy as served.
};

// Solves `model`, compiles the policy and checks it through the engine's own lookup. Fails unless
// the solver converged. The same arguments give the same bytes with any number of threads.
absl::StatusOr<Compiled> Compile(const v1::Model& model, const v1::SolveOptions& options,
                                 const Progress& progress = nullptr);

}  // namespace capstock
