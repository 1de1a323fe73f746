#include "adapters/erp/plant/drivers_file.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "absl/strings/strip.h"
#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/plant/dated_rows.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/forecast/series/panel.h"

namespace capstock {
namespace {

constexpr size_t kMostDriverValues = 100'000'000;
constexpr double kLargestDriverValue = 1e12;

// NaN for a cell without a value, and nothing for one that cannot be read.
std::optional<double> DriverValueAt(const Row& row, int column, DecimalMark mark) {
  absl::string_view cell = row[column];
  if (const std::optional<double> number = row.Number(column, mark))
    return std::abs(*number) <= kLargestDriverValue ? number : std::nullopt;
  if (absl::ConsumeSuffix(&cell, "%")) {
    const std::optional<double> percent = ParseNumber(Trim(cell), mark);
    return percent ? std::optional(*percent / 100) : std::nullopt;
  }
  const std::string word = Simplified(cell);
  if (word.empty() || IsAmong(word, words::common::no_value)) return NAN;
  if (IsAmong(word, words::common::yes)) return 1;
  if (IsAmong(word, words::common::no)) return 0;
  return std::nullopt;
}

// Puts the rows in the order of their periods, with one for each.
Drivers::Rows ByPeriod(const Drivers::Rows& read, size_t width) {
  std::vector<size_t> order(read.periods.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&read](size_t i) { return read.periods[i]; });
  Drivers::Rows rows;
  std::vector<float> counts;
  for (const size_t i : order) {
    if (rows.periods.empty() || rows.periods.back() != read.periods[i]) {
      rows.periods.push_back(read.periods[i]);
      rows.values.resize(rows.values.size() + width, NAN);
      counts.assign(width, 0);
    }
    for (size_t j = 0; j < width; ++j) {
      const float value = read.values[i * width + j];
      float& mean = rows.values[rows.values.size() - width + j];
      if (Known(value)) mean = ++counts[j] == 1 ? value : mean + (value - mean) / counts[j];
    }
  }
  return rows;
}

// Of `candidates`, those in which any cell has a value.
absl::StatusOr<std::vector<int>> ColumnsWithValues(const Table& table, std::vector<int> candidates,
                                                   DecimalMark mark,
                                                   std::vector<std::string>& warnings) {
  std::vector<int> found;
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) {
    std::erase_if(candidates, [&](int column) {
      if (std::isnan(DriverValueAt(row, column, mark).value_or(NAN))) return false;
      found.push_back(column);
      return true;
    });
    return candidates.empty() ? Enough() : absl::OkStatus();
  }));
  for (const int column : candidates) {
    warnings.push_back(absl::StrCat(table.Where(table.header(), column),
                                    ": this column has no numbers, so it is not a driver"));
  }
  std::ranges::sort(found);
  return found;
}

// Whether the rows bear out a table for all items: each date comes once, and no column holds texts
// that could be codes under a header that is not known.
bool IsForAllItems(const Table& table) {
  const int date = table.columns().Find("date", words::planning::period);
  std::set<std::string> dates;
  bool fits = true;
  const absl::Status read = table.ForEachRow([&](const Row& row) {
    fits = dates.emplace(row[date]).second;
    for (int column = 0; column < table.columns().size(); ++column) {
      fits &= column == date || DriverValueAt(row, column, DecimalMark::kPoint) ||
              DriverValueAt(row, column, DecimalMark::kComma);
    }
    return fits ? absl::OkStatus() : Enough();
  });
  return read.ok() && fits;
}

absl::StatusOr<Table> OpenDrivers(const Source& source, const v1::TableFormat& format) {
  const auto open = [&](bool with_item) {
    const auto lacking = [with_item](const Header& header, const Row& /*row*/) {
      return Lacking({{"item", with_item ? header.FindItem() : 0},
                      {"date", header.Find("date", words::planning::period)},
                      {"a driver", with_item || header.size() > 1 ? 0 : -1}});
    };
    return Table::Open(source, {.format = format,
                                .format_key = "forecast.drivers_format",
                                .roles = {"item", "date"},
                                .lacking = lacking});
  };
  absl::StatusOr<Table> by_item = open(true);
  if (by_item.ok()) return by_item;
  absl::StatusOr<Table> for_all = open(false);
  if (!for_all.ok()) return by_item;
  if (IsForAllItems(*for_all)) return for_all;
  return Invalid(by_item.status().message(),
                 "; or, for drivers of all items, add a column item and leave it blank");
}

}  // namespace

absl::StatusOr<Drivers> ReadDriversFile(const Source& source, const v1::TableFormat& format,
                                        Span span, std::vector<std::string>& warnings) {
  ASSIGN_OR_RETURN(const Table table, OpenDrivers(source, format));
  const int item = table.columns().FindItem();
  const int date = table.columns().Find("date", words::planning::period);
  std::vector<int> columns;
  for (int column = 0; column < table.columns().size(); ++column) {
    if (column != item && column != date && !table.header()[column].empty() &&
        !table.columns().IsIgnored(column))
      columns.push_back(column);
  }
  if (columns.size() > Drivers::kMostColumns)
    return Invalid(table.Where(table.header()), ": more than the limit of ", Drivers::kMostColumns,
                   " drivers; keep those that matter");
  RETURN_IF_ERROR(table.CheckDistinct(columns));
  RETURN_IF_ERROR(table.CheckDistinct(std::array{item, date}));
  ASSIGN_OR_RETURN(const Table::Conventions conventions, table.Survey(columns, date));
  ASSIGN_OR_RETURN(columns, ColumnsWithValues(table, columns, conventions.decimal, warnings));

  Drivers drivers;
  for (const int column : columns) drivers.names.emplace_back(table.header()[column]);
  size_t values = 0;
  RETURN_IF_ERROR(ListedRows(table).ForEach({item, date}, [&](const Row& row) -> absl::Status {
    if (!row[item].empty()) RETURN_IF_ERROR(table.CodeAt(row, item).status());
    values += columns.size();
    if (values > kMostDriverValues)
      return Invalid(table.Where(row), ": more than the limit of ", kMostDriverValues, " values");
    ASSIGN_OR_RETURN(const Date day, DateAt(table, row, date, conventions.date_order, span));
    Drivers::Rows& rows = drivers.by_item[CodeOf(row[item])];
    rows.periods.push_back(PeriodOf(day.first_day, span));
    for (const int column : columns) {
      const std::optional<double> value = DriverValueAt(row, column, conventions.decimal);
      if (!value)
        return Invalid(table.Where(row, column), ": want a number, got ", Quoted(row[column]));
      rows.values.push_back(static_cast<float>(*value));
    }
    return absl::OkStatus();
  }));
  for (auto& [code, rows] : drivers.by_item) rows = ByPeriod(rows, columns.size());
  return drivers;
}

}  // namespace capstock
