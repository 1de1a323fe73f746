#include "adapters/erp/plant/stockouts_file.h"

#include <algorithm>

#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/plant/dated_rows.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

struct StockoutColumns {
  explicit StockoutColumns(const Header& header)
      : item(header.FindItem()),
        from(header.Find("from",
                         words::planning::from | "outofstockfrom" | words::planning::period)),
        to(header.Find("to", words::planning::to | words::planning::out_of_stock_until |
                                 words::planning::back_in_stock)) {
    if (to >= 0) return;
    empty = header.FindIf([](absl::string_view text) {
      return NamesFlag(text, words::planning::out_of_stock_flags);
    });
    if (empty < 0) stock = header.FindQuantity("", words::planning::on_shelf);
  }

  int item, from, to;
  // In a table with a row for every day: the flag of an empty shelf, or what was on it.
  int empty = -1;
  int stock = -1;
};

absl::StatusOr<bool> WasOutOfStock(const Table& table, const StockoutColumns& at, const Row& row) {
  const int column = std::max(at.empty, at.stock);
  if (column < 0) return true;
  if (row[column].empty()) return false;
  // Either decimal mark gives the same sign.
  std::optional<double> number = row.Number(column, DecimalMark::kPoint);
  if (!number) number = row.Number(column, DecimalMark::kComma);
  if (number || IsYes(row[column]) || IsNo(row[column]))
    return (number ? *number > 0 : IsYes(row[column])) == (column == at.empty);
  return Invalid(table.Where(row, column), ": want a number, yes or no, got ", Quoted(row[column]));
}

}  // namespace

absl::StatusOr<Stockouts> ReadStockoutsFile(const Source& source, const v1::TableFormat& format,
                                            const Timeline& timeline) {
  // A start without an end is more likely a header that is not known than a list of single days.
  const auto lacking = [](const Header& header, const Row& /*row*/) {
    const StockoutColumns at(header);
    return Lacking({{"item", at.item},
                    {"from", at.from},
                    {"to", header.IsOneOf(at.from, words::planning::period) ? at.from : at.to}});
  };
  TableRequest request = RequestFor(format, "stockouts", {"item", "from", "to"});
  request.lacking = lacking;
  ASSIGN_OR_RETURN(const Table table, Table::Open(source, std::move(request)));
  const StockoutColumns at(table.columns());
  RETURN_IF_ERROR(table.CheckDistinct(std::array{at.item, at.from, at.to}));
  ASSIGN_OR_RETURN(const DayRuns runs, DayRuns::Of(table, at.from, at.to));
  const bool ends_in_stock = table.columns().IsOneOf(at.to, words::planning::back_in_stock);
  Stockouts stockouts;
  RETURN_IF_ERROR(
      ListedRows(table).ForEach({at.item, at.from}, [&](const Row& row) -> absl::Status {
        ASSIGN_OR_RETURN(const absl::string_view code, table.CodeAt(row, at.item));
        ASSIGN_OR_RETURN(DayRuns::Run run, runs.At(row));
        ASSIGN_OR_RETURN(const bool out, WasOutOfStock(table, at, row));
        if (!out) return absl::OkStatus();
        if (ends_in_stock) run.last = std::max(run.first, run.last - 1);
        std::set<int64_t>& periods = stockouts[std::string(CodeOf(code))];
        const int64_t end = run.open && at.to >= 0
                                ? timeline.Next()
                                : std::min(PeriodOf(run.last, timeline.span) + 1, timeline.Next());
        for (int64_t period = std::max(PeriodOf(run.first, timeline.span), timeline.first);
             period < end; ++period)
          periods.insert(period);
        return absl::OkStatus();
      }));
  return stockouts;
}

}  // namespace capstock
