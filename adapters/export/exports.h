// A compiled policy in other formats. Each gives the engine's own answers.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "engine/policy/policy.h"

namespace capstock {

// A row for each point of the grid. A workbook holds at most 1,048,575 of them.
absl::StatusOr<std::string> CsvText(const Policy& policy);
absl::StatusOr<std::string> WorkbookBytes(const Policy& policy);

// These three are of the policy's tree; a table is first turned into an exact one.
absl::StatusOr<std::string> GraphvizText(const Policy& policy);
// A query that adds the outputs to each row of a table `states`, which has a column for each input.
absl::StatusOr<std::string> SqlText(const Policy& policy);
// DMN 1.3: a decision table, between a decision that finds the grid's point and one that makes the
// answer feasible.
absl::StatusOr<std::string> DmnText(const Policy& policy);

// For text within XML or HTML, and their attributes.
std::string Escaped(absl::string_view text);

}  // namespace capstock
