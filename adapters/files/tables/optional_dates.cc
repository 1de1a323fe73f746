#include "adapters/files/tables/optional_dates.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {

namespace {

constexpr auto kYearsForNoDate =
    std::to_array<absl::string_view>({"9999", "0000", "0001", "1753", "1899", "1900"});

}  // namespace

OptionalDates::OptionalDates(const Table& table, int column)
    : table_(table),
      column_(column),
      conventions_(column >= 0 ? table.Survey({}, column) : Table::Conventions()) {}

absl::StatusOr<std::optional<absl::CivilDay>> OptionalDates::At(const Row& row) const {
  const absl::string_view cell = row[column_];
  const auto is_in_cell = [cell](absl::string_view year) {
    return absl::StrContains(cell.substr(0, cell.find(':')), year);  // And not in its time of day.
  };
  if (cell.empty() || std::ranges::any_of(kYearsForNoDate, is_in_cell)) return std::nullopt;
  std::optional<Date> date = ParseDate(cell, DateOrder::kYearFirst);
  if (!ParseIsoDay(cell)) {
    RETURN_IF_ERROR(conventions_.status());
    date = ParseDate(cell, conventions_->date_order);
  }
  if (date && date->span == Span::kDay) return date->first_day;
  return Invalid(table_.Where(row, column_), ": want a day, such as 2025-01-31, got ",
                 Quoted(cell));
}

absl::StatusOr<std::optional<absl::CivilDay>> OptionalDates::EndAt(const Row& row) const {
  const std::optional<Date> date = ParseDate(row[column_], DateOrder::kDayFirst);
  if (!date || date->span != Span::kMonth) return At(row);
  return absl::CivilDay(absl::CivilMonth(date->first_day) + 1) - 1;
}

absl::StatusOr<std::optional<absl::CivilDay>> OptionalDates::DueAt(const Row& row,
                                                                   int weekday) const {
  const std::optional<Date> date =
      ParseDateUnder(table_.header()[column_], row[column_], DateOrder::kDayFirst);
  if (!date || date->span != Span::kWeek) return At(row);
  return date->first_day + weekday;
}

}  // namespace capstock
