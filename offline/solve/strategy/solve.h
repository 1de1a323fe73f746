// Finds a strategy model's best plan.
#pragma once

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/result.pb.h"
#include "offline/base/monitor.h"

namespace capstock {

// The plan, verified, within `gap` of the best NPV. At the time limit the result has the best plan
// so far, if there is one. InvalidArgument names each requirement that no plan can meet.
absl::StatusOr<v1::SolveResult> SolveStrategy(const v1::StrategyModel& model, double gap,
                                              const Monitor& monitor);

}  // namespace capstock
