// Reads the tables of a plant that its forecast learns from, besides the history.
#pragma once

#include "absl/status/status.h"
#include "adapters/files/documents/document.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Checks the settings under `forecast` and `stockouts`.
void CheckForecastInputs(const v1::Plant& plant, const Checker& check);

// Reads the planner's figures, the adjustments, the drivers and the stock-outs, as far as the plant
// names them. `inputs` has its items and its history already.
absl::Status ReadForecastInputs(const Document& plant_file, PlantInputs& inputs);

}  // namespace capstock
