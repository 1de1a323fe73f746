// Holds a plan against its model by plain arithmetic, without the solver or the formulation.
#pragma once

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/result.pb.h"

namespace capstock {

// The NPV of the years of `plan` by component. Internal, with the rule and the year, if they break
// any rule of `model` by more than rounding.
absl::StatusOr<v1::NpvBreakdown> VerifyPlan(const v1::StrategyModel& model,
                                            const v1::StrategyResult& plan);

double Total(const v1::NpvBreakdown& npv);

}  // namespace capstock
