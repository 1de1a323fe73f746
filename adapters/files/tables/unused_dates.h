// Finds a column of dates that a reader would otherwise pass over.
#pragma once

#include "absl/status/statusor.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// A column whose dates are never before those in the column `first`, and after some, as those of a
// delivery or of an end are. -1 if there is none. The dates on which rows were changed do not
// count.
absl::StatusOr<int> FindLaterDates(const Table& table, int first, DateOrder order);

}  // namespace capstock
