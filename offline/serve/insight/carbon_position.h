// Whether an account under a compliance year will be covered.
#pragma once

#include "absl/status/statusor.h"
#include "capstock/v1/insight.pb.h"
#include "capstock/v1/model.pb.h"
#include "engine/policy/policy.h"

namespace capstock {

// Follows `policy` from `state` to the deadline for that year's emissions. It is compiled from
// `model`. InvalidArgument if that has no compliance year, or an input is missing. Unless
// `emitted_is_right`, nothing is sold on emissions that lie far below the forecast. `surrendered`
// is as in the rule's books.
absl::StatusOr<v1::CarbonPosition> ProjectAccount(const Policy& policy,
                                                  const v1::AccountModel& model, const State& state,
                                                  std::optional<double> surrendered,
                                                  bool emitted_is_right);

}  // namespace capstock
