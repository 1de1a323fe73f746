// Reads the planner's adjustments to the forecast.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/model.pb.h"
#include "offline/forecast/planner.h"

namespace capstock {

// A row without a `to` is for the whole period of `span` in which its `from` lies.
absl::StatusOr<std::vector<Adjustment>> ReadAdjustmentsFile(const Source& source,
                                                            const v1::TableFormat& format,
                                                            Span span);

}  // namespace capstock
