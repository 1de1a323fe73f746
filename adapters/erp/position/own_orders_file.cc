#include "adapters/erp/position/own_orders_file.h"

#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/position/states_file.h"
#include "adapters/files/tables/table.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"

namespace capstock {

absl::StatusOr<OwnOrders> ReadOwnOrders(const Source& source, const v1::TableFormat& format) {
  const auto find = [](const Header& header) {
    return std::array{header.Find("manufacture", words::planning::own_manufacture),
                      header.Find("remanufacture", words::planning::own_remanufacture)};
  };
  const auto lacking = [&find](const Header& header, const Row& /*row*/) {
    return Lacking(
        {{"item", FindPolicyColumn(header)}, {"manufacture", std::ranges::max(find(header))}});
  };
  ASSIGN_OR_RETURN(const Table table, Table::Open(source, {.format = format, .lacking = lacking}));
  RETURN_IF_ERROR(table.CheckRows(kMaxListRows));
  const int item = FindPolicyColumn(table.columns());
  const std::array<int, 2> columns = find(table.columns());
  // Beside "Make", "Buy" has the quantities of the items that are bought.
  const int bought =
      table.columns().IsOneOf(columns[0], "make") ? table.columns().Find("", "buy") : -1;
  const std::array quantities = {columns[0], columns[1], bought};
  RETURN_IF_ERROR(table.CheckDistinct(std::array{item, columns[0], columns[1], bought}));
  for (const int column : quantities) {
    const char* role = column == columns[1] ? "remanufacture" : "manufacture";
    RETURN_IF_ERROR(table.CheckCountsUnits(column, role));
    RETURN_IF_ERROR(table.CheckNotPacks(column, role));
  }
  const std::vector<std::string> names = {"manufacture", "remanufacture"};
  for (int column = 0; column < table.columns().size(); ++column) {
    if (column != item && std::ranges::count(quantities, column) == 0)
      RETURN_IF_ERROR(table.CheckSpelling(column, names));
  }
  const int dates = table.columns().Find("date");
  ASSIGN_OR_RETURN(const Table::Conventions conventions, table.Survey(quantities, dates));

  OwnOrders orders;
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) -> absl::Status {
    if (IsTotalRow(row, {item})) return absl::OkStatus();
    FixedOrder fixed;
    for (const auto& [column, units] : {std::pair(columns[0], &fixed.manufacture),
                                        {bought, &fixed.manufacture},
                                        {columns[1], &fixed.remanufacture}}) {
      if (row[column].empty()) continue;
      const std::optional<double> number = row.Number(column, conventions.decimal);
      if (!number || *number < 0 || *number > kMaxQuantity)
        return Invalid(table.Where(row, column), ": want a quantity from 0, got ",
                       Quoted(row[column]));
      *units = units->value_or(0) + *number;
    }
    if (!fixed.any()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const absl::string_view code, table.CodeAt(row, item));
    if (const std::optional<Date> date = ParseDate(row[dates], conventions.date_order);
        date && (!orders.date || date->first_day < *orders.date))
      orders.date = date->first_day, orders.dated_at = table.Where(row, dates);
    if (!orders.by_item.emplace(code, fixed).second)
      return Invalid(table.Where(row), ": ", Quoted(code), " is there twice; keep one row");
    return absl::OkStatus();
  }));
  return orders;
}

}  // namespace capstock
