#include "adapters/erp/plant/dated_rows.h"

#include <tuple>

#include "adapters/files/cells/words.h"
#include "adapters/files/tables/unused_dates.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

absl::StatusOr<Date> AnyDateAt(const Table& table, const Row& row, int column, DateOrder order) {
  if (const std::optional<Date> date = ParseDateUnder(table.header()[column], row[column], order))
    return *date;
  return Invalid(table.Where(row, column), ": want a date, such as 2025-01-31, got ",
                 Quoted(row[column]));
}

absl::CivilDay LastDayOf(const Date& date) {
  constexpr std::array kMonths = {0, 0, 1, 3, 12};  // By Span.
  if (date.span <= Span::kWeek) return date.first_day + (date.span == Span::kWeek ? 6 : 0);
  return absl::CivilDay(absl::CivilMonth(date.first_day) +
                        kMonths[static_cast<size_t>(date.span)]) -
         1;
}

}  // namespace

std::optional<Span> RateOf(absl::string_view header) {
  const bool per = Mentions(header, words::measures::per) || header.find('/') != header.npos;
  for (const auto& [span, noun, adverb] : {std::tuple(Span::kDay, words::calendar::day, "daily"),
                                           {Span::kWeek, words::calendar::week, "weekly"},
                                           {Span::kMonth, words::calendar::month, "monthly"}}) {
    if ((per && Mentions(header, noun)) || Mentions(header, adverb)) return span;
  }
  return std::nullopt;
}

absl::StatusOr<Date> DateAt(const Table& table, const Row& row, int column, DateOrder order,
                            Span span) {
  ASSIGN_OR_RETURN(const Date date, AnyDateAt(table, row, column, order));
  if (date.span == Span::kDay || date.span == span) return date;
  return Invalid(table.Where(row, column), ": ", Quoted(row[column]), " is a whole ",
                 Name(date.span), "; give a row for each ", Name(span));
}

absl::StatusOr<DayRuns> DayRuns::Of(const Table& table, int from, int to) {
  ASSIGN_OR_RETURN(const DateOrder order, table.OrderOfDates(std::array{from, to}));
  ASSIGN_OR_RETURN(const int later, to < 0 ? FindLaterDates(table, from, order) : -1);
  if (later < 0) return DayRuns(table, from, to, order);
  return Invalid(table.Where(table.header(), later),
                 ": these dates may be the last days; if so, give ", table.Naming("to", later),
                 ", and if not, remove the column");
}

absl::StatusOr<DayRuns::Run> DayRuns::At(const Row& row) const {
  ASSIGN_OR_RETURN(const Date from, AnyDateAt(*table_, row, from_, order_));
  if (row[to_].empty()) return Run{from.first_day, LastDayOf(from), true};
  ASSIGN_OR_RETURN(const Date to, AnyDateAt(*table_, row, to_, order_));
  if (LastDayOf(to) >= from.first_day) return Run{from.first_day, LastDayOf(to)};
  return Invalid(table_->Where(row, to_), ": ", Quoted(row[to_]), " lies before ",
                 Quoted(row[from_]), "; correct one of them");
}

}  // namespace capstock
