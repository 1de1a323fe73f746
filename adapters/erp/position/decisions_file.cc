#include "adapters/erp/position/decisions_file.h"

#include <map>

#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/position/states_file.h"
#include "adapters/files/tables/table.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"
#include "engine/policy/pipeline.h"

namespace capstock {
namespace {

absl::StatusOr<double> ReadCount(const Table& table, const Row& row, int column, DecimalMark mark) {
  const std::optional<double> number = row.Number(column, mark);
  if (number && *number >= 0 && *number <= kMaxQuantity) return *number;
  return Invalid(table.Where(row, column), ": want a number from 0, got ", Quoted(row[column]));
}

}  // namespace

absl::StatusOr<DecisionsFile> DecisionsFile::Read(const Source& source,
                                                  const v1::TableFormat& format,
                                                  std::optional<absl::CivilDay> date, Span period) {
  const auto lacking = [](const Header& header, const Row& /*row*/) {
    return Lacking({{"item", FindPolicyColumn(header)},
                    {"manufacture", header.Find("manufacture")},
                    {"remanufacture", header.Find("remanufacture")},
                    {"version", header.Find("version")}});
  };
  ASSIGN_OR_RETURN(
      const Table table,
      Table::Open(source, {.format = format,
                           .roles = {"item", "date", "manufacture", "remanufacture", "version"},
                           .lacking = lacking}));
  RETURN_IF_ERROR(table.CheckRows(kMaxListRows));
  const Row header = table.header();
  const Header& columns = table.columns();
  const int item = FindPolicyColumn(columns);
  const int dates = columns.Find("date");
  const int periods = columns.Find("period");
  const int error = columns.Find("error");
  const int supplier = columns.Find("supplier");
  const int rush = columns.Find("rush");
  const int rush_supplier = columns.Find("rush_supplier");
  const int buy_cores = columns.Find("buy_cores");
  const std::array lead_times = {columns.Find("lead_time"),
                                 columns.Find("remanufacture_lead_time")};
  const std::array numbers = {columns.Find("manufacture"), columns.Find("remanufacture"),
                              columns.Find("version")};
  RETURN_IF_ERROR(table.CheckDistinct(std::array{item, dates, numbers[0], numbers[1], numbers[2]}));
  if (dates < 0 && !date)
    return Invalid(table.Where(header),
                   ": no column is headed date; give the first day of the period with --date");
  ASSIGN_OR_RETURN(const Table::Conventions conventions, table.Survey(numbers, dates));

  DecisionsFile file = {.period = period};
  std::map<std::string, int64_t> lines;
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) -> absl::Status {
    if (IsTotalLabel(row[0]) && row[numbers[2]].empty()) return absl::OkStatus();
    RETURN_IF_ERROR(table.CodeAt(row, item).status());
    Entry entry = {.item = std::string(row[item])};
    if (const auto [other, fresh] = lines.emplace(entry.item, row.line); !fresh)
      return Invalid(table.Where(row), ": ", Quoted(entry.item), " is also on line ", other->second,
                     "; keep one row");
    if (const absl::string_view own = row[periods]; PeriodNamed(own).value_or(period) != period)
      return Invalid(table.Where(row, periods), ": this plan is by the ", own, "; give --period ",
                     own);
    if (dates >= 0) {
      const std::optional<Date> own = ParseDate(row[dates], conventions.date_order);
      if (!own || own->first_day != date.value_or(own->first_day)) {
        return Invalid(
            table.Where(row, dates), ": want ",
            date ? absl::FormatCivilTime(*date) + ", since a push is for one period" : "a date",
            ", got ", Quoted(row[dates]));
      }
      date = own->first_day;
    }
    if (!row[error].empty()) {
      entry.fault = absl::StrCat(table.Where(row), ": was not decided: ", row[error]);
    } else if (row[numbers[0]].empty() && row[numbers[1]].empty() && !row[numbers[2]].empty()) {
      return absl::OkStatus();
    } else {
      ASSIGN_OR_RETURN(entry.manufacture, ReadCount(table, row, numbers[0], conventions.decimal));
      ASSIGN_OR_RETURN(entry.remanufacture, ReadCount(table, row, numbers[1], conventions.decimal));
      ASSIGN_OR_RETURN(const double version,
                       ReadCount(table, row, numbers[2], conventions.decimal));
      entry.version = static_cast<uint32_t>(version);
      entry.supplier = std::string(row[supplier]);
      entry.rush_supplier = std::string(row[rush_supplier]);
      for (const auto& [column, units] :
           {std::pair(rush, &entry.rush), {buy_cores, &entry.buy_cores}}) {
        if (row[column].empty()) continue;
        ASSIGN_OR_RETURN(*units, ReadCount(table, row, column, conventions.decimal));
      }
      for (size_t process = 0; process < lead_times.size(); ++process) {
        if (row[lead_times[process]].empty()) continue;
        ASSIGN_OR_RETURN(const double lead_time,
                         ReadCount(table, row, lead_times[process], conventions.decimal));
        entry.lead_times[process] = static_cast<int>(std::min<double>(lead_time, kMaxLeadTime));
      }
    }
    file.entries.push_back(std::move(entry));
    return absl::OkStatus();
  }));
  if (file.entries.empty()) return Invalid(table.name(), ": has a header but no decisions");
  file.date = *date;
  return file;
}

}  // namespace capstock
