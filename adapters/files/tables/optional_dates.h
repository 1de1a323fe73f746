// A column of dates that a table does not depend on, so that its faults need not stop the reading.
#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "adapters/files/tables/table.h"

namespace capstock {

class OptionalDates {
 public:
  // `column` may be -1. `table` must outlive this.
  OptionalDates(const Table& table, int column);
  // For a column whose `order` other columns have helped to show.
  OptionalDates(const Table& table, int column, DateOrder order)
      : table_(table), column_(column), conventions_(Table::Conventions{.date_order = order}) {}

  // Nothing for a blank, or for a year that ERPs write for "none", such as 9999 or 1753.
  // InvalidArgument, with the file and the line, for a cell that is not a day or could be two.
  absl::StatusOr<std::optional<absl::CivilDay>> At(const Row& row) const;
  // The same, but a month, as on a lot's label, gives its last day.
  absl::StatusOr<std::optional<absl::CivilDay>> EndAt(const Row& row) const;
  // The same as At, but a week gives its day `weekday`, from 0 for Monday.
  absl::StatusOr<std::optional<absl::CivilDay>> DueAt(const Row& row, int weekday) const;
  int column() const { return column_; }

 private:
  const Table& table_;
  int column_;
  absl::StatusOr<Table::Conventions> conventions_;
};

}  // namespace capstock
