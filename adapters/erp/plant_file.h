// Reads a plant file and all that it names.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "offline/base/monitor.h"
#include "offline/plant/night.h"

namespace capstock {

// Whether the file at `path` has a plant's `history`, whatever else may be wrong with it.
bool IsPlantFile(const std::string& path);

// What concerns one item or model alone is recorded with it, and fails only that one later.
// InvalidArgument, with file, line and field, is for what stops the whole plant.
absl::StatusOr<PlantInputs> ReadPlant(const std::string& path, const Progress& progress = nullptr);

}  // namespace capstock
