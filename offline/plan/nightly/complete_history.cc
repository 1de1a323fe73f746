#include "offline/plan/nightly/complete_history.h"

#include "absl/time/time.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"

namespace capstock {

absl::Status CompleteUntil(absl::CivilDay last_day, PlantInputs& inputs) {
  // No plant closes for longer, so the export is out of date.
  constexpr double kMostDaysWithoutRows = 62;
  v1::History& history = inputs.history;
  const Timeline timeline(history);
  const int64_t end = PeriodOf(last_day + 1, timeline.span);  // The first period that is not whole.
  const int64_t added = end - timeline.first - history.periods_size();
  if (added < -1) {
    inputs.warnings.push_back(absl::StrCat("the history has rows after ",
                                           absl::FormatCivilTime(last_day),
                                           ", so complete_until is out of date, and is not used"));
    return absl::OkStatus();
  }
  if (static_cast<double>(added) * MeanDays(timeline.span) > kMostDaysWithoutRows) {
    return Invalid("the history's last rows are in the ", history.period(), " of ",
                   *history.periods().rbegin(), ", over two months before ",
                   absl::FormatCivilTime(last_day), "; export it anew, or correct that day");
  }
  history.set_last_period_partial(added < 0);
  history.set_last_day(std::max(history.last_day(), absl::FormatCivilTime(last_day)));
  if (added <= 0) return absl::OkStatus();
  for (int64_t period = end - added; period < end; ++period)
    history.add_periods(absl::FormatCivilTime(FirstDayOf(period, timeline.span)));
  for (v1::ItemHistory& item : *history.mutable_items()) {
    item.mutable_demand()->Resize(history.periods_size(), 0);
    item.mutable_returns()->Resize(history.periods_size(), 0);
  }
  inputs.warnings.push_back(absl::StrCat(
      "the history has no rows for its last ",
      Counted(static_cast<double>(added), history.period()),
      ", so the plant is taken to have been closed; if it was not, export the history anew"));
  return absl::OkStatus();
}

}  // namespace capstock
