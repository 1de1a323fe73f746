// Changes to a plant's settings, as a planner types them.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Applies a change written as NAME=VALUE, and returns it in words. docs/desk.md lists the names. A
// value is a number, a percentage such as 98%, a rise or a fall such as +10%, or a factor such as
// x2.
absl::StatusOr<std::string> ApplyChange(const std::string& text, PlantInputs& inputs);

}  // namespace capstock
