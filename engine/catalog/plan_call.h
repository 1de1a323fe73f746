// The service's Plan, once its policies have been found.
#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/service.pb.h"
#include "engine/base/runner.h"
#include "engine/orders/plant_today.h"

namespace capstock {

// One item of a plan, with all that its order depends on. The decision log keeps these, so a plan
// replays without the rows and the night's record that they came from.
struct PlanEntry {
  std::string name;
  const ServedPolicy* served = nullptr;  // Null only if `status` is not OK.
  v1::State state;
  FixedOrder fixed;
  absl::Status status;
};

// `policies` are those that `request` may need, in the order of their names, and `refused` says why
// any others cannot be had. Sets `entries` to one for each order of the `response`; they point into
// `policies`.
absl::Status AnswerPlan(std::span<const ServedPolicy> policies,
                        const std::map<std::string, absl::Status>& refused,
                        const v1::NightRecord& night, const v1::PlanRequest& request,
                        const Runner& runner, v1::PlanResponse& response,
                        std::vector<PlanEntry>& entries);

}  // namespace capstock
