// Capstock's policies beside an ERP's min/max rule: the figures of both, and their sums.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/plant.pb.h"
#include "engine/policy/policy.h"
#include "offline/solve/recovery/flows.h"

namespace capstock {

// `flows` are totals over `periods`.
v1::Performance PerformanceOf(const Flows& flows, double unit, double periods, double cost,
                              double avoidable_cost);

// Adds `entries` in the order of their saving, and sums them.
void AddEntries(std::vector<v1::Contest::Entry> entries, v1::Contest& contest);

// Runs a recovery policy and the textbook's rule for `service` through the same `periods` of demand
// drawn from the policy's own model. Figures are per period, or totals over a horizon.
absl::StatusOr<v1::Contest> SimulateBesideMinMax(const Policy& policy, double service,
                                                 int64_t periods, uint64_t seed);

}  // namespace capstock
