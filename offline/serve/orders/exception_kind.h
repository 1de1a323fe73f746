// The kinds of exception in an order list. docs/plan.md says when each is raised.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "absl/strings/string_view.h"

namespace capstock {

enum class ExceptionKind : uint8_t {
  kRunsOut,
  kLateOrder,
  kOverdue,
  kExpedite,
  kPostpone,
  kCancel,
  kComponentShort,
  kBottleneck,
  kCarbonBudget,
  kOverLimit,
  kBulkOrder,
  kThinHistory,
  kMaybeOutOfStock,
  kLongCover,
  kExcess,
  kDeadStock,
  kCores,
  kForecastJumped,
  kForecastMisses,
  kFailed,
  kStale,
  kMissing,
  kUnknown
};

// As the JSON and the files have them, in the same order.
inline constexpr auto kExceptionNames = std::to_array<absl::string_view>({"runs_out",
                                                                          "late_order",
                                                                          "overdue",
                                                                          "expedite",
                                                                          "postpone",
                                                                          "cancel",
                                                                          "component_short",
                                                                          "bottleneck",
                                                                          "carbon_budget",
                                                                          "over_limit",
                                                                          "bulk_order",
                                                                          "thin_history",
                                                                          "maybe_out_of_stock",
                                                                          "long_cover",
                                                                          "excess",
                                                                          "dead_stock",
                                                                          "cores",
                                                                          "forecast_jumped",
                                                                          "forecast_misses",
                                                                          "failed",
                                                                          "stale",
                                                                          "missing",
                                                                          "unknown"});
static_assert(kExceptionNames.size() == static_cast<size_t>(ExceptionKind::kUnknown) + 1);

inline absl::string_view Name(ExceptionKind kind) {
  return kExceptionNames[static_cast<size_t>(kind)];
}

// kUnknown also for a name that only a later release has.
inline ExceptionKind ExceptionKindNamed(absl::string_view name) {
  return static_cast<ExceptionKind>(
      std::find(kExceptionNames.begin(), kExceptionNames.end() - 1, name) -
      kExceptionNames.begin());
}

}  // namespace capstock
