// Decides a table's decimal mark and the order within its dates, from the whole file.
#include <algorithm>
#include <array>

#include "absl/strings/str_join.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/table.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;

// In the order of DecimalMark and of DateOrder.
constexpr std::array<View, 2> kDecimalMarks = {"point", "comma"};
constexpr std::array<View, 3> kDateOrders = {"dmy", "mdy", "ymd"};

// The index of a setting's `value` among `words`; nothing if it is not set.
std::optional<int> Chosen(View value, std::span<const View> words) {
  const auto found = std::ranges::find(words, value);
  return found == words.end() ? std::nullopt : std::optional<int>(found - words.begin());
}

}  // namespace

// What the rest of the file suggests, where the numbers that are wanted leave the mark open.
absl::StatusOr<std::optional<DecimalMark>> Table::DecimalHint(int date_column,
                                                              const DateSurvey& dates,
                                                              DateOrder order) const {
  const int item_column = columns_.FindItem();
  DecimalSurvey others;
  RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
    for (int column = 0; column < std::ssize(row.cells); ++column) {
      if (column != item_column && column != date_column && !row.IsNumber(column))
        others.Add(row[column], row.line);
    }
    return absl::OkStatus();
  }));
  if (others.Shown()) return others.Shown();
  if (dates.matters() && order == DateOrder::kMonthFirst) return DecimalMark::kPoint;
  if (dates.dotted() && reading_.separator == ';') return DecimalMark::kComma;
  // Where the comma separates cells, an unquoted number has a decimal point.
  if (reading_.separator == ',' && !others.ambiguous_with_comma()) return DecimalMark::kPoint;
  return std::nullopt;
}

absl::StatusOr<DateOrder> Table::OrderOf(const DateSurvey& dates) const {
  if (const std::optional<int> order = Chosen(request_.format.date_order(), kDateOrders))
    return static_cast<DateOrder>(*order);
  const absl::StatusOr<DateOrder> shown =
      dates.Decide(request_.Setting("date_order", "dmy, mdy or ymd"));
  if (shown.ok()) return *shown;
  // An export writes all its dates one way, so another column may show it.
  std::vector<int> dated;
  for (int column = 0; column < columns_.size(); ++column) {
    if (NamesDates(header_[column])) dated.push_back(column);
  }
  DateSurvey all = dates;
  const auto add = [&](const Row& row) {
    for (const int column : dated) all.Add(row[column], row.line);
    return absl::OkStatus();
  };
  if (dated.size() > 1 && ForEachRow(add).ok() && all.Decide("").ok()) return all.Decide("");
  return Invalid(name(), ":", shown.status().message());
}

absl::StatusOr<DateOrder> Table::OrderOfDates(std::span<const int> columns) const {
  DateSurvey dates;
  RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
    for (const int column : columns) dates.Add(row[column], row.line);
    return absl::OkStatus();
  }));
  return OrderOf(dates);
}

absl::StatusOr<Table::Conventions> Table::Guess(std::span<const int> number_columns,
                                                int date_column) const {
  const v1::TableFormat& format = request_.format;
  const std::optional<int> decimal = Chosen(format.decimal(), kDecimalMarks);
  DecimalSurvey numbers;
  DateSurvey dates;
  if (date_column == kDatesInHeader) {
    for (const View cell : header_) dates.Add(WithoutRemark(cell), header_line_);
  }
  RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
    for (const int column : number_columns) {
      if (!row.IsNumber(column)) numbers.Add(row[column], row.line);
    }
    if (date_column >= 0) dates.Add(row[date_column], row.line);
    return absl::OkStatus();
  }));

  // Both questions are asked at once.
  const absl::StatusOr<DateOrder> order = OrderOf(dates);
  const DateOrder date_order = order.value_or(DateOrder::kDayFirst);
  std::optional<DecimalMark> hint;
  if (!decimal && numbers.matters() && !numbers.Shown()) {
    ASSIGN_OR_RETURN(hint, DecimalHint(date_column, dates, date_order));
  }
  const absl::StatusOr<DecimalMark> mark =
      decimal ? static_cast<DecimalMark>(*decimal)
              : numbers.Decide(hint, request_.Setting("decimal", "point or comma"));
  Conventions conventions = {mark.value_or(DecimalMark::kPoint), date_order,
                             !decimal && numbers.Shown().has_value(), dates.matters()};
  if (!order.ok()) conventions.date_question = std::string(order.status().message());
  if (!mark.ok()) conventions.decimal_question = absl::StrCat(name(), ":", mark.status().message());
  return conventions;
}

absl::StatusOr<Table::Conventions> Table::Survey(std::span<const int> number_columns,
                                                 int date_column) const {
  ASSIGN_OR_RETURN(Conventions conventions, Guess(number_columns, date_column));
  const std::vector<std::string> questions = conventions.Questions();
  if (!questions.empty()) return Invalid(absl::StrJoin(questions, "\n"));
  return conventions;
}

std::vector<std::string> Table::Conventions::Questions() const {
  std::vector<std::string> questions = {date_question, decimal_question};
  std::erase(questions, "");
  return questions;
}

void Table::Record(const Conventions& conventions, v1::TableFormat& format) {
  if (conventions.decimal_shown)
    format.set_decimal(std::string(kDecimalMarks[static_cast<size_t>(conventions.decimal)]));
  if (conventions.date_order_shown)
    format.set_date_order(std::string(kDateOrders[static_cast<size_t>(conventions.date_order)]));
}

}  // namespace capstock
