#include "adapters/erp/plant/adjustments_file.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "absl/time/time.h"
#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/plant/dated_rows.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

constexpr size_t kMostAdjustments = 100'000;
constexpr double kLargestPercent = 10'000;

// Whether a header such as "Uplift %" names a change of the demand in percent.
bool NamesAPercentage(absl::string_view header) {
  return (absl::StrContains(header, '%') || Mentions(header, words::measures::percent)) &&
         !MentionsStem(header, words::planning::other_percentages);
}

// How many periods of `span` there are from `first` to `last`, both included.
double PeriodsIn(absl::CivilDay first, absl::CivilDay last, Span span) {
  const auto place = [span](absl::CivilDay day) {
    const int64_t period = PeriodOf(day, span);
    const absl::CivilDay start = FirstDayOf(period, span);
    return static_cast<double>(period) +
           static_cast<double>(day - start) /
               static_cast<double>(FirstDayOf(period + 1, span) - start);
  };
  return place(last + 1) - place(first);
}

struct AdjustmentColumns {
  explicit AdjustmentColumns(const Header& header)
      : item(header.FindItem()),
        family(header.Find("family", words::planning::family)),
        from(header.Find("from", words::planning::from | words::planning::period)),
        to(header.Find("to", words::planning::to)),
        units(header.Find("units", words::planning::added_units)),
        percent(header.Find("percent", words::planning::added_percent)),
        reason(header.Find("reason", words::planning::reason)) {
    if (percent < 0 && !header.IsNamed("units") &&
        (units < 0 || NamesAPercentage(header.Text(units)))) {
      percent = header.FindIf(NamesAPercentage);
      units = -1;
    }
  }

  int item, family, from, to, units, percent, reason;
};

// Sets the share or the units.
absl::Status ReadChange(const Table& table, const AdjustmentColumns& at, const Row& row,
                        DecimalMark mark, Adjustment& adjustment) {
  if (row[at.units].empty() == row[at.percent].empty())
    return Invalid(table.Where(row), ": give either `units` or `percent`");
  const int column = row[at.units].empty() ? at.percent : at.units;
  absl::string_view cell = row[column];
  const bool has_sign = absl::ConsumeSuffix(&cell, "%");
  const std::optional<double> number =
      has_sign ? ParseNumber(Trim(cell), mark) : row.Number(column, mark);
  if (!has_sign && column == at.units) {
    if (!number || std::abs(*number) > kMaxQuantity)
      return Invalid(table.Where(row, column), ": want a quantity, got ", Quoted(row[column]));
    adjustment.units = *number;
    return absl::OkStatus();
  }
  if (!number || *number < -100 || *number > kLargestPercent) {
    return Invalid(table.Where(row, column), ": want a percentage from -100 to ", kLargestPercent,
                   ", got ", Quoted(row[column]));
  }
  if (!has_sign && *number != 0 && std::abs(*number) < 1) {
    return Invalid(table.Where(row, column), ": ", Quoted(cell),
                   " could be a share or a percentage; write it with a % sign");
  }
  adjustment.share = *number / 100;
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Adjustment>> ReadAdjustmentsFile(const Source& source,
                                                            const v1::TableFormat& format,
                                                            Span span) {
  const auto lacking = [](const Header& header, const Row& /*row*/) {
    const AdjustmentColumns at(header);
    return Lacking({{"item", std::max(at.item, at.family)},
                    {"from", at.from},
                    {"units or percent", std::max(at.units, at.percent)}});
  };
  ASSIGN_OR_RETURN(
      const Table table,
      Table::Open(source, {.format = format,
                           .format_key = "forecast.adjustments_format",
                           .roles = {"item", "family", "from", "to", "units", "percent", "reason"},
                           .lacking = lacking}));
  const AdjustmentColumns at(table.columns());
  RETURN_IF_ERROR(
      table.CheckDistinct(std::array{at.item, at.family, at.from, at.to, at.units, at.percent}));
  RETURN_IF_ERROR(table.CheckCountsUnits(at.units, "units"));
  RETURN_IF_ERROR(table.CheckNotPacks(at.units, "units"));
  const std::optional<Span> rate = RateOf(table.header()[at.units]);
  ASSIGN_OR_RETURN(const DayRuns runs, DayRuns::Of(table, at.from, at.to));
  ASSIGN_OR_RETURN(const Table::Conventions conventions,
                   table.Survey(std::array{at.units, at.percent}, -1));
  std::vector<Adjustment> adjustments;
  RETURN_IF_ERROR(
      ListedRows(table).ForEach({at.item, at.from}, [&](const Row& row) -> absl::Status {
        if (adjustments.size() == kMostAdjustments)
          return Invalid(table.Where(row), ": more than the limit of ", kMostAdjustments, " rows");
        if (row[at.item].empty() && row[at.family].empty())
          return Invalid(table.Where(row),
                         ": give an item or a family, or the family * for all items");
        ASSIGN_OR_RETURN(DayRuns::Run run, runs.At(row));
        if (run.open) {
          run.first = FirstDayOf(PeriodOf(run.first, span), span);
          run.last = FirstDayOf(PeriodOf(run.last, span) + 1, span) - 1;
        }
        Adjustment adjustment = {.reason = std::string(row[at.reason]),
                                 .item = std::string(CodeOf(row[at.item])),
                                 .family = row[at.family] == "*" ? "" : std::string(row[at.family]),
                                 .from = run.first,
                                 .to = run.last};
        RETURN_IF_ERROR(ReadChange(table, at, row, conventions.decimal, adjustment));
        if (rate) adjustment.units *= PeriodsIn(run.first, run.last, *rate);
        if (std::abs(adjustment.units) > kMaxQuantity)
          return Invalid(table.Where(row), ": more than the limit of ", kMaxQuantity,
                         " units in all");
        const std::string& subject = adjustment.item.empty() ? adjustment.family : adjustment.item;
        adjustment.name = absl::StrCat(adjustment.reason, adjustment.reason.empty() ? "" : ", ",
                                       subject.empty() ? "all items" : subject, " from ",
                                       absl::FormatCivilTime(run.first));
        adjustments.push_back(std::move(adjustment));
        return absl::OkStatus();
      }));
  return adjustments;
}

}  // namespace capstock
