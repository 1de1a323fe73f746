#include "adapters/erp/plant/stockouts_file.h"

#include <algorithm>

#include "adapters/erp/history/outline.h"
#include "adapters/erp/plant/dated_rows.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

struct StockoutColumns {
  explicit StockoutColumns(const Header& header)
      : item(header.FindItem()),
        from(header.Find("from", absl::StrCat(kFromHeaders, " outofstockfrom ", kPeriodHeaders))),
        to(header.Find("to", absl::StrCat(kToHeaders, " outofstockto outofstockuntil"))) {}

  int item, from, to;
};

}  // namespace

absl::StatusOr<Stockouts> ReadStockoutsFile(const Source& source, const v1::TableFormat& format,
                                            const Timeline& timeline) {
  // A start without an end is more likely a header that is not known than a list of single days.
  const auto lacking = [](const Header& header, const Row& /*row*/) {
    const StockoutColumns at(header);
    return Lacking({{"item", at.item},
                    {"from", at.from},
                    {"to", header.IsOneOf(at.from, kPeriodHeaders) ? at.from : at.to}});
  };
  ASSIGN_OR_RETURN(const Table table, Table::Open(source, {.format = format,
                                                           .format_key = "stockouts.format",
                                                           .roles = {"item", "from", "to"},
                                                           .lacking = lacking}));
  const StockoutColumns at(table.columns());
  RETURN_IF_ERROR(table.CheckDistinct(std::array{at.item, at.from, at.to}));
  ASSIGN_OR_RETURN(const DayRuns runs, DayRuns::Of(table, at.from, at.to));
  Stockouts stockouts;
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) -> absl::Status {
    if (IsTotalRow(row, {at.item, at.from})) return absl::OkStatus();
    ASSIGN_OR_RETURN(const absl::string_view code, table.CodeAt(row, at.item));
    ASSIGN_OR_RETURN(const DayRuns::Run run, runs.At(row));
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
