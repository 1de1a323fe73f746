#include "adapters/erp/plant/forecast_file.h"

#include <algorithm>
#include <map>
#include <set>

#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/plant/dated_rows.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/table.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

struct ForecastColumns {
  explicit ForecastColumns(const Header& header)
      : item(header.FindItem()),
        date(header.Find("date", words::planning::period)),
        demand(header.Find("demand",
                           "demand" | words::planning::forecast | words::history::plain_quantity)),
        sd(header.Find("sd", words::planning::sd)) {
    for (int column = 0; date < 0 && column < header.size(); ++column) {
      if (ParseDate(header.Text(column), DateOrder::kDayFirst) ||
          ParseDate(header.Text(column), DateOrder::kMonthFirst))
        periods.push_back(column);
    }
    if (periods.size() < 2) periods.clear();
  }

  int item, date, demand, sd;
  std::vector<int> periods;  // In place of `date` and `demand`, where each period has a column.
};

// "Demand" counts, unless it has only the sales so far and a "Forecast" beside it looks ahead.
absl::StatusOr<int> ChooseDemand(const Table& table, const ForecastColumns& at, Span span,
                                 int64_t next_period, std::vector<std::string>& warnings) {
  const int forecast = table.columns().Find("demand", words::planning::forecast);
  if (!at.periods.empty() || forecast < 0 || forecast == at.demand) return at.demand;
  const std::array columns = {at.demand, forecast};
  ASSIGN_OR_RETURN(const Table::Conventions conventions, table.Guess(columns, at.date));
  std::array<bool, 2> looks_ahead{};
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) {
    const std::optional<Date> date =
        ParseDateUnder(table.header()[at.date], row[at.date], conventions.date_order);
    for (size_t i = 0; date && i < columns.size(); ++i) {
      if (row.Number(columns[i], conventions.decimal).value_or(0) != 0)
        looks_ahead[i] |= PeriodOf(date->first_day, span) >= next_period;
    }
    return absl::OkStatus();
  }));
  const size_t chosen = looks_ahead[1] && !looks_ahead[0] ? 1 : 0;
  warnings.push_back(absl::StrCat(table.Where(table.header()), ": your figures are taken from ",
                                  Quoted(table.header()[columns[chosen]]),
                                  "; if they are those under ",
                                  Quoted(table.header()[columns[1 - chosen]]), ", give ",
                                  table.Naming("demand", columns[1 - chosen])));
  return columns[chosen];
}

// What shows `days` to stand for whole months; empty if nothing does.
absl::string_view SignOfMonths(const std::set<absl::CivilDay>& days) {
  // A spreadsheet saves "Aug-24" as the first of that month.
  if (std::ranges::all_of(days, [](absl::CivilDay day) { return day.day() == 1; }))
    return "every date is the first of a month";
  if (std::ranges::all_of(days, [](absl::CivilDay day) { return (day + 1).day() == 1; }))
    return "every date is the last of a month";
  // So are the 15th and the last working day. Dates four or five weeks apart may be chosen weeks.
  const auto not_a_month = [](absl::CivilDay a, absl::CivilDay b) {
    return b - a < 26 || b - a > 35;
  };
  const auto not_weeks = [](absl::CivilDay a, absl::CivilDay b) { return (b - a) % 7 != 0; };
  const bool monthly = days.size() > 2 &&
                       std::ranges::adjacent_find(days, not_a_month) == days.end() &&
                       std::ranges::adjacent_find(days, not_weeks) != days.end();
  return monthly ? "the dates are a month apart" : "";
}

absl::StatusOr<double> UnitsAt(const Table& table, const Row& row, int column, DecimalMark mark) {
  const std::optional<double> units = row.Number(column, mark);
  if (units && *units >= 0 && *units <= kMaxQuantity) return *units;
  return Invalid(table.Where(row, column), ": want a number from 0 to ", kMaxQuantity, ", got ",
                 Quoted(row[column]));
}

}  // namespace

absl::StatusOr<PlannerForecast> ReadForecastFile(const Source& source,
                                                 const v1::TableFormat& format, Span span,
                                                 int64_t next_period,
                                                 std::vector<std::string>* warnings) {
  std::vector<std::string> unwanted;
  if (warnings == nullptr) warnings = &unwanted;
  const auto lacking = [](const Header& header, const Row& /*row*/) {
    const ForecastColumns found(header);
    if (!found.periods.empty()) return Lacking({{"item", found.item}});
    return Lacking({{"item", found.item}, {"date", found.date}, {"demand", found.demand}});
  };
  ASSIGN_OR_RETURN(const Table table,
                   Table::Open(source, {.format = format,
                                        .format_key = "forecast.format",
                                        .roles = {"item", "date", "demand", "sd", "unit"},
                                        .lacking = lacking}));
  ForecastColumns at(table.columns());
  ASSIGN_OR_RETURN(at.demand, ChooseDemand(table, at, span, next_period, *warnings));
  const bool wide = !at.periods.empty();
  const std::vector<int> figures = wide ? at.periods : std::vector{at.demand};
  if (wide) at.demand = at.sd = -1;
  RETURN_IF_ERROR(table.CheckDistinct(std::array{at.item, at.date, at.demand, at.sd}));
  RowUnits units(table, figures, RowUnits::Usual::kOfTheStock);
  RETURN_IF_ERROR(units.Check(at.demand, "demand"));
  const std::string wanted =
      absl::StrCat("; give a ", wide ? "column" : "row", " for each ", Name(span));
  for (const auto& [column, named] :
       {std::pair(at.date, PeriodNamed(Simplified(table.header()[at.date]))),
        {at.demand, RateOf(table.header()[at.demand])}}) {
    if (named && named != span && table.columns().RoleOf(column) != "demand")
      return Invalid(table.Where(table.header(), column), ": the plant does not count in these",
                     wanted);
  }
  std::vector<int> numbers = figures;
  numbers.push_back(at.sd);
  ASSIGN_OR_RETURN(const Table::Conventions conventions,
                   table.Survey(numbers, wide ? Table::kDatesInHeader : at.date));
  PlannerForecast forecast;
  std::map<std::pair<std::string, absl::CivilDay>, int64_t> lines;
  std::set<absl::CivilDay> days;
  const auto read_figure = [&](const Row& row, int column) -> absl::Status {
    if (row[column].empty()) return absl::OkStatus();
    RETURN_IF_ERROR(table.CodeAt(row, at.item).status());
    const std::string item(row[at.item]);
    ASSIGN_OR_RETURN(const Date date,
                     DateAt(table, wide ? table.header() : row, wide ? column : at.date,
                            conventions.date_order, span));
    days.insert(date.first_day);
    if (const auto [other, fresh] = lines.try_emplace({item, date.first_day}, row.line); !fresh) {
      return Invalid(table.Where(row), ": this item and date are also on line ", other->second,
                     "; keep one row, with their sum if both count");
    }
    RETURN_IF_ERROR(units.Add(row, item, 0));
    ASSIGN_OR_RETURN(const double size, units.At(row, column, conventions.decimal));
    PlannedPeriod& period = forecast[item][PeriodOf(date.first_day, span)];
    ASSIGN_OR_RETURN(const double demand, UnitsAt(table, row, column, conventions.decimal));
    period.demand += demand * size;
    if (row[at.sd].empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const double sd, UnitsAt(table, row, at.sd, conventions.decimal));
    period.variance = period.variance.value_or(0) + sd * sd * size * size;
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ListedRows(table).ForEach(
      {at.item, at.date},
      [&](const Row& row) -> absl::Status {
        for (const int column : figures) RETURN_IF_ERROR(read_figure(row, column));
        return absl::OkStatus();
      },
      &units));
  const absl::string_view sign = SignOfMonths(days);
  if (span == Span::kMonth || lines.size() <= forecast.size() || sign.empty()) return forecast;
  const std::string doubt = absl::StrCat(table.name(), ": ", sign, ", as monthly figures are");
  // Two weeks or days may both end a month by chance.
  if (days.size() > 2 || days.begin()->day() == 1) return Invalid(doubt, wanted);
  warnings->push_back(absl::StrCat(doubt, ", but each figure is taken for one ", Name(span)));
  return forecast;
}

}  // namespace capstock
