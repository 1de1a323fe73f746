// Lets a history run on past its last row, through days on which nothing was sold.
#pragma once

#include "absl/status/status.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Makes the history whole up to `last_day`. InvalidArgument if that lies implausibly far on.
absl::Status CompleteUntil(absl::CivilDay last_day, PlantInputs& inputs);

}  // namespace capstock
