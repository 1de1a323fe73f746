// Reads a model from YAML or JSON.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/model.pb.h"

namespace capstock {

// A model with no faults, or InvalidArgument that names the file, line and field of each.
absl::StatusOr<v1::Model> ReadModel(const Source& source);
absl::StatusOr<v1::Model> ReadModelFile(const std::string& path);

}  // namespace capstock
