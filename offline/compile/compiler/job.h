// What compile.cc asks of each kind of model, and what those share.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/result.pb.h"
#include "offline/base/monitor.h"
#include "offline/compile/writer/writer.h"

namespace capstock {

struct Job {
  const v1::Model& model;           // Without faults.
  const v1::SolveOptions& options;  // With the defaults filled in.
  bool want_policy;
  const Monitor& monitor;
  const Policy* warm = nullptr;  // A long-run recovery policy to start from.
};

struct Solved {
  v1::SolveResult result;
  // All but the name and the provenance. Set if a policy was wanted, unless time ran out.
  std::optional<PolicyParts> parts;
  std::string solver;
};

absl::StatusOr<Solved> RunRecovery(const Job& job);
// For a recovery model with item terms and a forecast.
absl::StatusOr<Solved> RunOnCurve(const Job& job);
absl::StatusOr<Solved> RunNewsvendor(const Job& job);
absl::StatusOr<Solved> RunStrategy(const Job& job);
absl::StatusOr<Solved> RunAccount(const Job& job);

// The result of a solver that ran out of time before it had any bounds.
Solved OutOfTime();

// `parts` as the engine would serve them.
absl::StatusOr<Policy> OpenDraft(PolicyParts& parts);

void DescribeAxes(std::span<const Axis> axes, const std::optional<Rules>& rules,
                  v1::SolveResult& result);

// Sets the cost of `result`, with a 95% interval of `margin` either way.
void SetSimulatedCost(double cost, double margin, int64_t periods, v1::SolveResult& result);

}  // namespace capstock
