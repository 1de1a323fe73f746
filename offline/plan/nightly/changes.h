// Holds a night against the one before, to catch an export that has gone wrong.
#pragma once

#include "absl/status/status.h"
#include "offline/plan/nightly/night.h"

namespace capstock {

// InvalidArgument if `plan` has less than half the rows or items that `before` records.
absl::Status CheckNotShrunk(const v1::NightPlan& plan, const v1::NightRecord& before);

// Adds warnings of what is odd, but may be right, to the night's report.
void WarnOfChanges(const PreviousNight& previous, Night& night);

}  // namespace capstock
