#include "adapters/erp/plant/forecast_file.h"

#include <map>

#include "adapters/erp/plant/dated_rows.h"
#include "adapters/erp/systems.h"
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
        date(header.Find("date", kPeriodHeaders)),
        demand(header.Find("demand", "demand forecast quantity qty menge")),
        sd(header.Find("sd", "sd standarddeviation")),
        unit(header.Find("", UsualHeaders(&System::unit))) {}

  int item, date, demand, sd, unit;
};

absl::StatusOr<double> UnitsAt(const Table& table, const Row& row, int column, DecimalMark mark) {
  const std::optional<double> units = row.Number(column, mark);
  if (units && *units >= 0 && *units <= kMaxQuantity) return *units;
  return Invalid(table.Where(row, column), ": want a number from 0 to ", kMaxQuantity, ", got ",
                 Quoted(row[column]));
}

}  // namespace

absl::StatusOr<PlannerForecast> ReadForecastFile(const Source& source,
                                                 const v1::TableFormat& format, Span span) {
  const auto lacking = [](const Header& header, const Row& /*row*/) {
    const ForecastColumns found(header);
    return Lacking({{"item", found.item}, {"date", found.date}, {"demand", found.demand}});
  };
  ASSIGN_OR_RETURN(const Table table,
                   Table::Open(source, {.format = format,
                                        .format_key = "forecast.format",
                                        .roles = {"item", "date", "demand", "sd"},
                                        .lacking = lacking}));
  const ForecastColumns at(table.columns());
  RETURN_IF_ERROR(table.CheckDistinct(std::array{at.item, at.date, at.demand, at.sd}));
  RETURN_IF_ERROR(table.CheckCountsUnits(at.demand, "demand"));
  const std::string wanted = absl::StrCat("; give a row for each ", Name(span));
  if (const std::optional<Span> named = PeriodNamed(Simplified(table.header()[at.date]));
      named && named != span)
    return Invalid(table.Where(table.header(), at.date), ": the plant does not count in these",
                   wanted);
  ASSIGN_OR_RETURN(const Table::Conventions conventions,
                   table.Survey(std::array{at.demand, at.sd}, at.date));
  PlannerForecast forecast;
  std::map<std::pair<std::string, absl::CivilDay>, int64_t> lines;
  std::map<std::string, std::string> units;  // By item.
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) -> absl::Status {
    if (row[at.demand].empty() || IsTotalRow(row, {at.item, at.date})) return absl::OkStatus();
    RETURN_IF_ERROR(table.CodeAt(row, at.item).status());
    const std::string item(row[at.item]);
    ASSIGN_OR_RETURN(const Date date, DateAt(table, row, at.date, conventions.date_order, span));
    if (const auto [other, fresh] = lines.try_emplace({item, date.first_day}, row.line); !fresh) {
      return Invalid(table.Where(row), ": this item and date are also on line ", other->second,
                     "; keep one row, with their sum if both count");
    }
    const std::string unit(row[at.unit]);
    if (!unit.empty() &&
        Simplified(units.try_emplace(item, unit).first->second) != Simplified(unit)) {
      return Invalid(table.Where(row, at.unit), ": this item is counted in both ",
                     Quoted(units[item]), " and ", Quoted(unit),
                     "; use the history's unit throughout");
    }
    PlannedPeriod& period = forecast[item][PeriodOf(date.first_day, span)];
    ASSIGN_OR_RETURN(const double demand, UnitsAt(table, row, at.demand, conventions.decimal));
    period.demand += demand;
    if (row[at.sd].empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const double sd, UnitsAt(table, row, at.sd, conventions.decimal));
    period.variance = period.variance.value_or(0) + sd * sd;
    return absl::OkStatus();
  }));
  // A spreadsheet saves "Aug-24" as the first of that month.
  const auto is_a_first = [](const auto& line) { return line.first.second.day() == 1; };
  if (span != Span::kMonth && lines.size() > forecast.size() &&
      std::ranges::all_of(lines, is_a_first))
    return Invalid(table.name(), ": every date is the first of a month, as monthly figures are",
                   wanted);
  return forecast;
}

}  // namespace capstock
