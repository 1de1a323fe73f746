#include "offline/nightly/review.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"
#include "engine/base/text.h"
#include "offline/nightly/item_record.h"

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

// The period that the night `before` planned for is over, and lies `gained` periods back.
void ScoreForecasts(const v1::NightRecord& before, int gained, v1::NightRecord& night) {
  absl::flat_hash_map<absl::string_view, float> sales;
  for (const v1::ItemRecord& record : night.item_records()) {
    if (record.sales_size() >= gained) sales[record.item()] = record.sales().rbegin()[gained - 1];
  }
  double forecast = 0;
  double sold = 0;
  double errors = 0;
  for (const v1::ItemRecord& record : before.item_records()) {
    const auto found = sales.find(record.item());
    if (found == sales.end() || found->second < 0 || record.ahead().empty()) continue;
    const double error = record.ahead(0) - found->second;
    // Items that cost nothing still count, as if they cost 1.
    const double worth = record.unit_cost() > 0 ? record.unit_cost() : 1;
    forecast += worth * record.ahead(0);
    sold += worth * found->second;
    errors += worth * std::abs(error);
    for (const v1::ItemRecord::Adjustment& adjustment : record.adjustments())
      AddError(adjustment, error, before.next_period(), night);
  }
  if (night.past_periods().empty()) return;
  v1::PastPeriod& period = *night.mutable_past_periods()->rbegin();
  period.set_forecast(Cents(forecast));
  period.set_sales(Cents(sold));
  period.set_error(Cents(errors));
}

v1::PastPeriod OpeningOf(const v1::NightRecord& night) {
  v1::PastPeriod period;
  period.set_date(night.next_period());
  for (const v1::ItemRecord& record : night.item_records()) {
    if (!record.shelf().has_opening_stock()) continue;
    const double stock = record.shelf().opening_stock();
    period.set_stock_value(Cents(period.stock_value() + stock * record.unit_cost()));
    period.set_empty_shelves(period.empty_shelves() +
                             (stock <= 0 && record.rate() >= kLeastDemandMissed ? 1 : 0));
  }
  return period;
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
    if (*gained > 0) ScoreForecasts(before, *gained, night);
  }
  while (!periods.empty() && periods.rbegin()->date() >= night.next_period()) periods.RemoveLast();
  *periods.Add() = OpeningOf(night);
  KeepLast(kYearsReviewed * PeriodsPerYear(PeriodNamed(night.period()).value_or(Span::kWeek)),
           periods);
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
