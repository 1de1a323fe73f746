#include "adapters/erp/plant/production_file.h"

#include "adapters/erp/history/outline.h"
#include "adapters/erp/plant/dated_rows.h"
#include "adapters/erp/plant/listed_rows.h"
#include "adapters/erp/process_words.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

struct ProductionColumns {
  explicit ProductionColumns(const Header& header)
      : item(header.FindItem()),
        date(header.Find(
            "date",
            absl::StrCat(
                "productiondate postingdate completiondate finishdate finishedon buchungsdatum ",
                kPeriodHeaders))),
        quantity(header.FindQuantity(
            "quantity", "started produced output made quantity qty menge quantite cantidad units")),
        process(header.Find(
            "process", "process ordertype type prozess verfahren auftragsart procede proceso")) {}

  int item, date, quantity, process;
};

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
  const auto lacking = [remakes](const Header& header, const Row& /*row*/) {
    const ProductionColumns at(header);
    return Lacking({{"item", at.item},
                    {"date", at.date},
                    {"quantity", at.quantity},
                    {"process", remakes ? at.process : 0}});
  };
  ASSIGN_OR_RETURN(const Table table,
                   Table::Open(source, {.format = settings.format(),
                                        .format_key = "production.format",
                                        .roles = {"item", "date", "quantity", "process"},
                                        .lacking = lacking}));
  ListedRows listed(table, settings, "production");
  RETURN_IF_ERROR(listed.Check());
  const ProductionColumns at(table.columns());
  RETURN_IF_ERROR(table.CheckDistinct(std::array{at.item, at.date, at.quantity, at.process}));
  RETURN_IF_ERROR(table.CheckCountsUnits(at.quantity, "quantity"));
  RETURN_IF_ERROR(table.CheckNotPacks(at.quantity, "quantity"));
  // A list of work orders may hold some that were never run, and only the plant knows their
  // statuses.
  RETURN_IF_ERROR(
      listed.CheckChosen("status orderstatus state etat estado", "were really made", "Finished"));
  RETURN_IF_ERROR(
      listed.CheckChosen("cancelled canceled reversed deleted void voided storniert annule",
                         "were really made", "no"));
  if (const int scrap =
          table.columns().Find("scrap", "scrap scrapped scrapqty scrapquantity ausschuss rebut");
      scrap >= 0)
    return Invalid(table.Where(table.header(), scrap),
                   ": scrap emits too, and it is not clear whether the quantity has it; export one "
                   "quantity with the scrap in it, and leave this column out");
  ASSIGN_OR_RETURN(const Table::Conventions conventions,
                   table.Survey(std::array{at.quantity}, at.date));
  ASSIGN_OR_RETURN(const DayRuns days, DayRuns::Of(table, at.date, at.date));
  std::vector<Produced> rows;
  RETURN_IF_ERROR(listed.ForEach({at.item, at.date}, [&](const Row& row) -> absl::Status {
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
    // A week or a month counts on its middle day, as a period does in a budget's year.
    rows.push_back(
        {std::string(CodeOf(code)), run.first + (run.last - run.first) / 2, *quantity, remade});
    return absl::OkStatus();
  }));
  return rows;
}

}  // namespace capstock
