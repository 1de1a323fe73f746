// Reads a plant file and all that it names.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "offline/base/monitor.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Whether the file at `path` has a plant's `history`, whatever else may be wrong with it.
bool IsPlantFile(const std::string& path);
// Empty unless there is such a file, and it names one.
std::string PeriodOfPlantFile(const std::string& path);

// What concerns one item or model alone is recorded with it, and fails only that one later.
// InvalidArgument, with file, line and field, is for what stops the whole plant.
// `earlier` is the record of the last night, whose stocks show past stock-outs.
absl::StatusOr<PlantInputs> ReadPlant(const std::string& path, const Progress& progress = nullptr,
                                      const v1::NightRecord& earlier = {});

// The same, and then PlanNight. It keeps only the plan, which is far smaller than the history.
absl::StatusOr<v1::NightPlan> ReadPlan(const std::string& path, const Progress& progress,
                                       const v1::NightRecord& earlier = {});

}  // namespace capstock
