#include "offline/plan/nightly/review.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"
#include "engine/base/text.h"
#include "offline/plan/nightly/item_record.h"

namespace capstock {
namespace {

constexpr int kYearsReviewed = 2;
constexpr int kMostAdjustmentsReviewed = 200;
// An item with a smaller forecast for a period may well be kept without stock.
constexpr float kLeastDemandMissed = 0.5F;

double Cents(double money) { return std::round(money * 100) / 100; }

void AddError(const v1::ItemRecord::Adjustment& adjustment, double error, const std::string& date,
              v1::NightRecord& night) {
  auto& results = *night.mutable_adjustment_results();
  const auto found = std::ranges::find(results, adjustment.name(), &v1::AdjustmentResult::name);
  v1::AdjustmentResult& result = found != results.end() ? *found : *results.Add();
  result.set_name(adjustment.name());
  if (result.last_period() != date) result.set_periods(result.periods() + 1);
  result.set_last_period(date);
  result.set_error_with(result.error_with() + std::abs(error));
  result.set_error_without(result.error_without() + std::abs(error - adjustment.units()));
}

// Items that cost nothing still count, as if they cost 1.
double WorthOf(const v1::ItemRecord& record) {
  return record.unit_cost() > 0 ? record.unit_cost() : 1;
}

// The period that the night `before` planned for is over, and lies `gained` periods back.
void ScoreAdjustments(const v1::NightRecord& before, int gained, v1::NightRecord& night) {
  absl::flat_hash_map<absl::string_view, float> sales;
  for (const v1::ItemRecord& record : night.item_records()) {
    if (record.sales_size() >= gained) sales[record.item()] = record.sales().rbegin()[gained - 1];
  }
  for (const v1::ItemRecord& record : before.item_records()) {
    const auto found = sales.find(record.item());
    if (found == sales.end() || found->second < 0 || record.ahead().empty()) continue;
    for (const v1::ItemRecord::Adjustment& adjustment : record.adjustments())
      AddError(adjustment, record.ahead(0) - found->second, before.next_period(), night);
  }
}

// Sales may be posted late, so a period that lies so many `back` is scored anew each night, for as
// long as its forecasts are remembered.
void Score(const v1::NightRecord& night, int back, v1::PastPeriod& period) {
  std::optional<double> sold;
  double forecast = 0;
  double errors = 0;
  for (const v1::ItemRecord& record : night.item_records()) {
    const float sales = back <= record.sales_size() ? record.sales().rbegin()[back - 1] : -1;
    const float expected = back < record.forecasts_size() ? record.forecasts().rbegin()[back] : -1;
    if (sales < 0 || (expected < 0 && !period.no_night())) continue;
    sold = sold.value_or(0) + WorthOf(record) * sales;
    forecast += WorthOf(record) * expected;
    errors += WorthOf(record) * std::abs(expected - sales);
  }
  if (sold) period.set_sales(Cents(*sold));
  if (!sold || period.no_night()) return;
  period.set_forecast(Cents(forecast));
  period.set_error(Cents(errors));
}

void AddShelves(const v1::NightRecord& night, int64_t number, v1::PastPeriod& period) {
  for (const v1::ItemRecord& record : night.item_records()) {
    const v1::ItemRecord::Shelf& shelf = record.shelf();
    if (!shelf.has_opening_stock()) continue;
    const double stock =
        shelf.has_corrected_stock() ? shelf.corrected_stock() : shelf.opening_stock();
    const bool was_empty = stock <= 0 || std::ranges::count(shelf.empty_periods(), number) > 0;
    period.set_stock_value(Cents(period.stock_value() + stock * record.unit_cost()));
    period.set_empty_shelves(period.empty_shelves() +
                             (was_empty && record.rate() >= kLeastDemandMissed ? 1 : 0));
  }
}

template <typename List>
void KeepLast(int count, List& list) {
  list.DeleteSubrange(0, std::max(list.size() - count, 0));
}

}  // namespace

void Review(const v1::NightRecord& before, v1::NightRecord& night) {
  auto& periods = *night.mutable_past_periods();
  if (const std::optional<int> gained = PeriodsGained(before, night)) {
    periods = before.past_periods();
    *night.mutable_adjustment_results() = before.adjustment_results();
    if (*gained > 0) ScoreAdjustments(before, *gained, night);
  }
  const Span span = PeriodNamed(night.period()).value_or(Span::kWeek);
  const auto number_of = [span](const std::string& date) {
    return PeriodOf(ParseIsoDay(date).value_or(absl::CivilDay()), span);
  };
  const int64_t now = number_of(night.next_period());
  const int kept = kYearsReviewed * PeriodsPerYear(span);
  while (!periods.empty() && periods.rbegin()->date() >= night.next_period()) periods.RemoveLast();
  for (int64_t missed =
           periods.empty() ? now : std::max(number_of(periods.rbegin()->date()) + 1, now - kept);
       missed < now; ++missed) {
    v1::PastPeriod& period = *periods.Add();
    period.set_date(absl::FormatCivilTime(FirstDayOf(missed, span)));
    period.set_no_night(true);
  }
  for (v1::PastPeriod& period : periods)
    Score(night, static_cast<int>(now - number_of(period.date())), period);
  v1::PastPeriod& next = *periods.Add();
  next.set_date(night.next_period());
  AddShelves(night, now, next);
  KeepLast(kept, periods);
  KeepLast(kMostAdjustmentsReviewed, *night.mutable_adjustment_results());
}

std::string Verdict(const v1::AdjustmentResult& result, const std::string& period) {
  const auto units = [](double error) { return Pretty(ThreeDigits(error)); };
  return absl::StrCat(
      "The adjustment ", Quoted(result.name()),
      result.error_with() < result.error_without() ? " has helped" : " has not helped", ": over ",
      Counted(result.periods(), period), ", the forecast was ", units(result.error_with()),
      " units out with it, and would have been ", units(result.error_without()),
      " out without it.");
}

}  // namespace capstock
