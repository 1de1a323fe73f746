// What the planner's own tables have in common: their dates.
#pragma once

#include "absl/status/statusor.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// The period that a header such as "Units (per week)" counts its units for, if it names one.
std::optional<Span> RateOf(absl::string_view header);

// A day, or a whole period of the plant's `span`.
absl::StatusOr<Date> DateAt(const Table& table, const Row& row, int column, DateOrder order,
                            Span span);

// Reads the columns `from` and `to` of a table as runs of days, both ends included. A week or a
// month in either column stands for all its days.
class DayRuns {
 public:
  // `to` may be -1. `table` must outlive this. InvalidArgument if there is no `to`, but a column
  // that may be it.
  static absl::StatusOr<DayRuns> Of(const Table& table, int from, int to);

  struct Run {
    absl::CivilDay first;
    absl::CivilDay last;  // The end of `from` if the row has no `to`.
    bool open = false;    // Whether it has none.
  };
  absl::StatusOr<Run> At(const Row& row) const;

 private:
  DayRuns(const Table& table, int from, int to, DateOrder order)
      : table_(&table), from_(from), to_(to), order_(order) {}

  const Table* table_;
  int from_;
  int to_;
  DateOrder order_;
};

}  // namespace capstock
