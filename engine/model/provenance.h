// What follows from the model and the result that a policy keeps of itself.
#pragma once

#include "absl/status/statusor.h"
#include "capstock/v1/policy.pb.h"
#include "engine/policy/policy.h"

namespace capstock {

// DataLoss if it cannot be read.
absl::StatusOr<v1::Provenance> ProvenanceOf(const Policy& policy);

// `model` with a lost sale at `cost` in place of its service target.
v1::RecoveryModel WithLostSaleCost(v1::RecoveryModel model, double cost);
// The same at the cost that the `result` of solving `model` found, if it has a target.
v1::RecoveryModel AsPriced(const v1::RecoveryModel& model, const v1::SolveResult& result);

// The whole plan of a model that can have one, from the `result` of solving it.
ItemPlan PlanAsSolved(const v1::RecoveryModel& model, const v1::SolveResult& result);

// `policy` with its item plan. One from an earlier release gets it from its provenance.
// InvalidArgument for a policy that needs more than a position and a period.
absl::StatusOr<Policy> WithItemPlan(const Policy& policy);

}  // namespace capstock
