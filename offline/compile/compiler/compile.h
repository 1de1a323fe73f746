// From a model to its result, or to a verified policy. The way in to all the solvers.
#pragma once

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/policy.pb.h"
#include "engine/policy/policy.h"
#include "offline/base/monitor.h"

namespace capstock {

// Part of every input hash. Raise it with any change that can alter a policy, so that stored ones
// are solved again. tests/offline/revision_test.cc fails until that is done.
inline constexpr int kSolverRevision = 9;

// `options` with their defaults for `model`. InvalidArgument names each fault in either.
absl::StatusOr<v1::SolveOptions> CheckedOptions(const v1::Model& model, v1::SolveOptions options);

// Solves `model`. Running out of time is a result whose stop_reason says so, not an error.
// InvalidArgument names each fault in the model or the options.
absl::StatusOr<v1::SolveResult> Solve(const v1::Model& model, const v1::SolveOptions& options,
                                      const Progress& progress = nullptr);

// An error with the bounds reached, unless `result` has a policy.
absl::Status CheckConverged(const v1::SolveResult& result);

struct Compiled {
  Policy policy;
  v1::SolveResult result;  // Its cost is that of the policy as served.
};

// Solves `model`, compiles the policy and checks it through the engine's own lookup. Fails unless
// the solver converged. The same arguments give the same bytes with any number of threads.
// So if `earlier` is not null and was compiled from them, it is returned without solving.
// Otherwise it is used only for a warm start, if the options ask for one.
absl::StatusOr<Compiled> Compile(const v1::Model& model, const v1::SolveOptions& options,
                                 const Progress& progress = nullptr,
                                 const Policy* earlier = nullptr);

// Equal for inputs from which this release would compute the same.
std::string InputHash(const google::protobuf::MessageLite& input, v1::SolveOptions options);

}  // namespace capstock
