// Reads what a plant really made and remade.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/tables/table.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// A table of item, date, quantity and process. Tonnes follow from it, so any row that cannot be
// read stops the whole file. The process may be left out unless the plant `remakes`.
absl::StatusOr<std::vector<Produced>> ReadProductionFile(const Source& source,
                                                         const v1::TableSource& settings,
                                                         bool remakes);

}  // namespace capstock
