#include "adapters/erp/plant/production_file.h"

#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/columns/process_words.h"
#include "adapters/erp/plant/dated_rows.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

absl::StatusOr<bool> IsRemade(const Table& table, const Row& row, int column) {
  const absl::string_view process = ProcessNamed(row[column]);
  if (column < 0 || !process.empty()) return process == "remanufacture";
  return Invalid(table.Where(row, column),
                 ": want manufacture or remanufacture, or buy for an item that is bought, got ",
                 Quoted(row[column]));
}

}  // namespace

absl::StatusOr<std::vector<Produced>> ReadProductionFile(const Source& source,
                                                         const v1::TableSource& settings,
                                                         bool remakes) {
  ASSIGN_OR_RETURN(
      const Table table,
      Table::Open(
          source,
          RequestFor(
              FormatOf(settings), "production",
              {{"item", {}, Role::kRequired},
               {"date", words::planning::production_date | words::planning::period,
                Role::kRequired},
               {"quantity", words::planning::produced | words::history::plain_quantity,
                Role::kRequired | Role::kQuantity},
               {"process", words::planning::process, remakes ? Role::kRequired : Role::kOptional},
               "unit"})));
  RETURN_IF_ERROR(table.CheckRows(kMaxListRows));
  const struct {
    int item, date, quantity, process;
  } at = {table.Column("item"), table.Column("date"), table.Column("quantity"),
          table.Column("process")};
  ListedRows listed(table);
  RowUnits units(table, std::array{at.quantity}, RowUnits::Usual::kOfTheStock);
  listed.Check(table.CheckDistinct(table.Columns()));
  listed.Check(units.Check(at.quantity, "quantity"));
  // A list of work orders may hold some that were never run, and only the plant knows their
  // statuses.
  listed.Watch(words::common::plain_status, NotKnown);
  listed.Watch(words::planning::reversed_flags, OutIfTicked);
  if (const int scrap = table.columns().Find("scrap", words::planning::scrap); scrap >= 0)
    listed.Check(
        Invalid(table.Where(table.header(), scrap),
                ": scrap emits too, and it is not clear whether the quantity has it; export one "
                "quantity with the scrap in it, or if this one has, give ",
                table.settings().Listed("ignore_columns", table.header()[scrap])));
  ASSIGN_OR_RETURN(const Table::Conventions conventions,
                   table.Survey(std::array{at.quantity}, at.date));
  ASSIGN_OR_RETURN(const DayRuns days, DayRuns::Of(table, at.date, at.date));
  std::vector<Produced> rows;
  RETURN_IF_ERROR(listed.ForEach(
      {at.item, at.date},
      [&](const Row& row) -> absl::Status {
        ASSIGN_OR_RETURN(const absl::string_view code, table.CodeAt(row, at.item));
        ASSIGN_OR_RETURN(const DayRuns::Run run, days.At(row));
        const std::optional<double> quantity = row.Number(at.quantity, conventions.decimal);
        if (!quantity || std::abs(*quantity) > kMaxQuantity)
          return Invalid(table.Where(row, at.quantity), ": want a quantity, got ",
                         Quoted(row[at.quantity]));
        ASSIGN_OR_RETURN(const bool remade, IsRemade(table, row, at.process));
        if (run.last - run.first > 31)
          return Invalid(table.Where(row, at.date), ": want a day, a week or a month, got ",
                         Quoted(row[at.date]));
        RETURN_IF_ERROR(units.Add(row, code, *quantity));
        ASSIGN_OR_RETURN(const double size, units.At(row, at.quantity, conventions.decimal));
        // A week or a month counts on its middle day, as a period does in a budget's year.
        rows.push_back({std::string(CodeOf(code)), run.first + (run.last - run.first) / 2,
                        *quantity * size, remade});
        return absl::OkStatus();
      },
      &units));
  return rows;
}

}  // namespace capstock
