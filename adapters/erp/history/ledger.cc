#include "adapters/erp/history/ledger.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/base/status.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

// Sets a reversal against the latest periods that have something to reverse, and drops the dust
// that summing decimals leaves.
void SettleReversals(google::protobuf::RepeatedField<double>& quantities) {
  double unreversed = 0;
  for (int period = quantities.size() - 1; period >= 0; --period) {
    const double net = std::round((quantities[period] + unreversed) * 1e6) / 1e6;
    quantities[period] = net > 0 ? net : 0;
    unreversed = std::min(net, 0.0);
  }
}

int64_t Median(std::vector<int64_t> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

}  // namespace

void Ledger::Account::AddDemand(int64_t period, double quantity) {
  Cell& cell = cells_[period];
  cell.demand += quantity;
  cell.has_demand = true;
  cell.largest_order = std::max(cell.largest_order, static_cast<float>(quantity));
}

void Ledger::Account::AddReturns(int64_t period, double quantity) {
  Cell& cell = cells_[period];
  cell.returns += quantity;
  cell.largest_return = std::max(cell.largest_return, static_cast<float>(quantity));
}

void Ledger::Account::AddUnknown(int64_t period) { cells_[period].blank = true; }

void Ledger::Account::AddUnknownIfAlone(int64_t period) { cells_[period].blank_if_alone = true; }

void Ledger::Account::Fail(std::string fault) {
  if (fault_.empty()) fault_ = std::move(fault);
}

void Ledger::Account::Write(int64_t first, int64_t count, v1::ItemHistory& item) const {
  item.set_fault(fault_);
  item.mutable_demand()->Resize(static_cast<int>(count), 0);
  item.mutable_returns()->Resize(static_cast<int>(count), 0);
  int64_t last_reversed = -1;
  for (const auto& [period, cell] : cells_) {
    const auto index = static_cast<int>(period - first);
    item.set_demand(index, cell.demand);
    item.set_returns(index, cell.returns);
    if (cell.blank || (cell.blank_if_alone && !cell.has_demand)) item.add_unknown_periods(index);
    for (const int64_t ordered : {period, period - 1}) {
      const auto order = cells_.find(ordered);
      if (cell.largest_return == 0 || order == cells_.end() || ordered == last_reversed ||
          order->second.largest_order != cell.largest_return) {
        continue;
      }
      v1::ItemHistory::Reversal& reversal = *item.add_reversals();
      reversal.set_order_period(static_cast<uint32_t>(ordered - first));
      reversal.set_return_period(index);
      reversal.set_quantity(cell.largest_return);
      last_reversed = ordered;
      break;
    }
  }
  SettleReversals(*item.mutable_demand());
  SettleReversals(*item.mutable_returns());
}

int64_t Ledger::Cover(const Date& date, int64_t line) {
  const int64_t period = PeriodOf(date.first_day, span_);
  const int64_t day = date.first_day - FirstDayOf(period, span_);
  Coverage& coverage = covered_.try_emplace(period, Coverage{day, day, line}).first->second;
  coverage.first_day = std::min(coverage.first_day, day);
  coverage.last_day = std::max(coverage.last_day, day);
  return period;
}

void Ledger::AddToWeekday(const Date& date, double units) {
  if (date.span != Span::kDay || span_ == Span::kDay || units <= 0) return;
  by_weekday_[PeriodOf(date.first_day, span_)]
             [static_cast<size_t>(absl::GetWeekday(date.first_day))] += units;
}

// Each period counts alike, so that one large order does not set the shares. They are rounded, so
// that they seldom change a policy. Totals for a period bear one date, and say nothing of its days.
void Ledger::SetWeekdayShares(v1::History& history) const {
  constexpr int kFewestPeriods = 8;
  constexpr double kSteps = 50;
  std::array<double, 7> shares{};
  int periods = 0;
  for (const auto& [period, units] : by_weekday_) {
    // The last period may be partial.
    if (period == covered_.rbegin()->first || std::ranges::count(units, 0.0) > 5) continue;
    const double total = std::accumulate(units.begin(), units.end(), 0.0);
    for (size_t day = 0; day < shares.size(); ++day) shares[day] += units[day] / total;
    ++periods;
  }
  if (periods < kFewestPeriods || 2 * periods < std::ssize(by_weekday_)) return;
  for (const double share : shares)
    history.add_weekday_shares(static_cast<float>(std::round(kSteps * share / periods) / kSteps));
}

// A mistyped date would otherwise add months or decades of zero demand to every item.
absl::Status Ledger::CheckForStrays() const {
  const auto day = [this](const auto& entry) { return FirstDayOf(entry->first, span_); };
  const int64_t days = day(covered_.rbegin()) - day(covered_.begin());
  std::ptrdiff_t before = 1;
  for (auto later = std::next(covered_.begin()); later != covered_.end(); ++later, ++before) {
    const auto earlier = std::prev(later);
    const int64_t gap = day(later) - day(earlier);
    const auto count = std::ssize(covered_);
    const bool decades = gap > 2 * int64_t{366} && 2 * gap > days;
    // At one end of a history whose other dates lie ten times as close.
    const bool lone = count >= 20 && std::min(before, count - before) <= 2 && gap > 90 &&
                      gap * (count - 2) > 10 * (days - gap);
    if (!decades && !lone) continue;
    const auto stray = 2 * before < count ? earlier : later;
    return Invalid(stray->second.line, ": this date lies ", decades ? gap / 365 : gap / 30,
                   decades ? " years" : " months", " from the others, with nothing between; ",
                   "correct it, or remove the row");
  }
  return absl::OkStatus();
}

// A first period is partial if its rows start later in it than is usual, and a last one if they
// end sooner. That leaves alone a business that is closed on Mondays, and totals dated the first.
void Ledger::MarkPartialPeriods(v1::History& history) const {
  if (covered_.size() < 3) return;
  const auto days_left = [this](const auto& entry) {
    return FirstDayOf(entry.first + 1, span_) - FirstDayOf(entry.first, span_) -
           entry.second.last_day;
  };
  std::vector<int64_t> starts;
  std::vector<int64_t> ends;
  for (const auto& entry : covered_) {
    starts.push_back(entry.second.first_day);
    ends.push_back(days_left(entry));
  }
  const int64_t leeway = span_ == Span::kMonth ? 3 : 0;  // A weekend, or a short month.
  history.set_first_period_partial(starts.front() > Median(starts) + leeway);
  // Where the days that sell are known, and rows usually reach the last of them, none may be
  // missing.
  const std::vector<float> weekdays(history.weekday_shares().begin(),
                                    history.weekday_shares().end());
  const auto is_whole = [&](const auto& entry) {
    const absl::CivilDay after = FirstDayOf(entry.first, span_) + entry.second.last_day + 1;
    return PeriodOf(after, span_) > entry.first || ShareOfPeriodFrom(after, span_, weekdays) == 0;
  };
  const bool lacks_a_day =
      !weekdays.empty() && !is_whole(*covered_.rbegin()) &&
      4 * std::ranges::count_if(covered_, is_whole) >= 3 * std::ssize(covered_);
  history.set_last_period_partial(ends.back() > Median(ends) + leeway || lacks_a_day);
}

absl::Status Ledger::Finish(v1::History& history) && {
  history.set_period(std::string(Name(span_)));
  const int64_t first = covered_.empty() ? 0 : covered_.begin()->first;
  const int64_t count = covered_.empty() ? 0 : covered_.rbegin()->first - first + 1;
  if (count > 0) RETURN_IF_ERROR(CheckForStrays());
  if (count * std::ssize(accounts_) > kMaxCells) {
    return Invalid("1: ", accounts_.size(), " items over ", count, " periods pass the limit of ",
                   kMaxCells, " in all; export a shorter history, or use a longer period");
  }
  for (int64_t i = 0; i < count; ++i) {
    history.add_periods(absl::FormatCivilTime(FirstDayOf(first + i, span_)));
  }
  SetWeekdayShares(history);
  MarkPartialPeriods(history);
  if (count > 0)
    history.set_last_day(absl::FormatCivilTime(FirstDayOf(first + count - 1, span_) +
                                               covered_.rbegin()->second.last_day));

  std::vector<std::string> codes;
  codes.reserve(accounts_.size());
  for (const auto& [code, account] : accounts_) codes.push_back(code);
  std::ranges::sort(codes);
  for (const std::string& code : codes) {
    v1::ItemHistory& item = *history.add_items();
    item.set_item(code);
    accounts_.extract(code).mapped().Write(first, count, item);
  }
  return absl::OkStatus();
}

}  // namespace capstock
