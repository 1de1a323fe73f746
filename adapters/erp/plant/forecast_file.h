// Reads the planner's own forecast: a table of item, date, demand and, optionally, sd.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Rows of one item in one period of `span` are summed. A row whose demand is blank says nothing.
// The table may also have a row for each item and a column for each period. `next_period`
// is the first after the history.
absl::StatusOr<PlannerForecast> ReadForecastFile(const Source& source,
                                                 const v1::TableFormat& format, Span span,
                                                 int64_t next_period = 0,
                                                 std::vector<std::string>* warnings = nullptr);

}  // namespace capstock
