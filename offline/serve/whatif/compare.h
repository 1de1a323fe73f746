// Compares a plant's coming year under changed settings with the one under today's.
#pragma once

#include "absl/status/statusor.h"
#include "capstock/v1/orders.pb.h"
#include "offline/compile/compiler/batch.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Runs a night and an outlook for each, and publishes nothing. Policies that `stored` already has
// are not solved again. InvalidArgument if the changes make an item fail.
absl::StatusOr<v1::WhatIf> CompareYears(const PlantInputs& today, const PlantInputs& changed,
                                        PreviousNight stored, const v1::SolveOptions& options,
                                        const Progress& progress);

}  // namespace capstock
