#include "offline/serve/backtest/forecast_report.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "engine/item/item_plan.h"
#include "engine/model/pmf.h"
#include "offline/plan/nightly/remark.h"
#include "offline/serve/backtest/earlier_night.h"

namespace capstock {
namespace {

constexpr int kMostNightsTried = 8;
constexpr double kIntervalTail = 0.05;

// By Span: how many periods are shown, and how many each earlier night is tried on.
constexpr std::array kPeriodsShown = {28, 13, 12};
constexpr std::array kPeriodsTried = {7, 4, 3};

std::pair<double, double> IntervalOf(const Outlook& outlook, int period) {
  const Pmf pmf = Pmf::Sketch(outlook.InSteps(outlook.means[period], outlook.variances[period]));
  const auto quantile = [&](double tail) {
    return Tidy(outlook.unit * static_cast<double>(pmf.Exceeded(tail)));
  };
  return {quantile(1 - kIntervalTail), quantile(kIntervalTail)};
}

// Its shares are sums until it is finished.
void AddTo(const v1::ForecastAccuracy& one, v1::ForecastAccuracy& sums) {
  sums.set_periods(sums.periods() + one.periods());
  sums.set_demand(sums.demand() + one.demand());
  sums.set_error(sums.error() + one.error());
  sums.set_bias(sums.bias() + one.bias());
  sums.set_coverage(sums.coverage() + one.coverage());
  sums.set_naive_error(sums.naive_error() + one.naive_error());
  sums.set_naive_bias(sums.naive_bias() + one.naive_bias());
}

void Finish(v1::ForecastAccuracy& sums) {
  const double demand = std::max(sums.demand(), 1.0);
  sums.set_error(sums.error() / demand);
  sums.set_bias(sums.bias() / demand);
  sums.set_coverage(sums.coverage() / std::max(sums.periods(), 1U));
  sums.set_naive_error(sums.naive_error() / demand);
  sums.set_naive_bias(sums.naive_bias() / demand);
}

// Adds to `sums` the forecast that was made after `night` periods, for `count` of them.
void TryForecast(const Outlook& outlook, std::span<const double> actual, int night, int count,
                 v1::ForecastAccuracy& sums) {
  const std::span<const double> before = actual.first(night);
  if (std::ranges::none_of(before, [](double units) { return units > 0; })) return;
  const double naive = *std::find_if(before.rbegin(), before.rend(),
                                     [](double units) { return !std::isnan(units); });
  for (int k = 0; k < count; ++k) {
    const double demand = actual[night + k];
    if (std::isnan(demand)) continue;
    const auto [low, high] = IntervalOf(outlook, k);
    v1::ForecastAccuracy one;
    one.set_periods(1);
    one.set_demand(demand);
    one.set_bias(outlook.means[k] - demand);
    one.set_error(std::abs(one.bias()));
    one.set_coverage(low <= demand && demand <= high ? 1 : 0);
    one.set_naive_bias(naive - demand);
    one.set_naive_error(std::abs(one.naive_bias()));
    AddTo(one, sums);
  }
}

void Describe(const ItemFacts& facts, const ItemForecast& forecast, int periods,
              v1::ForecastReport::Entry& entry) {
  entry.set_item(facts.item.item());
  entry.set_basis(forecast.basis);
  entry.mutable_warnings()->Add(forecast.warnings.begin(), forecast.warnings.end());

  const auto rounded = [](double units) { return std::round(units * 1000) / 1000; };
  for (int k = 0; k < periods; ++k) {
    const auto [low, high] = IntervalOf(forecast.demand, k);
    entry.add_demand(rounded(forecast.demand.means[k]));
    entry.add_returns(rounded(forecast.returns.means[k]));
    entry.add_low(low);
    entry.add_high(high);
    if (!forecast.effects.empty()) entry.add_effects(forecast.effects[k]);
  }
}

}  // namespace

v1::ForecastReport ReportForecasts(const PlantInputs& inputs, const Progress& progress) {
  const Timeline timeline(inputs.history);
  const int shown = std::max(kPeriodsShown[static_cast<size_t>(timeline.span)],
                             inputs.plant.forecast().horizon());
  const int tried = kPeriodsTried[static_cast<size_t>(timeline.span)];
  v1::ForecastReport report;
  report.set_period(inputs.history.period());
  report.mutable_warnings()->Add(inputs.warnings.begin(), inputs.warnings.end());
  for (int k = 0; k < shown; ++k)
    report.add_periods(absl::FormatCivilTime(FirstDayOf(timeline.Next() + k, timeline.span)));

  std::vector<v1::ForecastReport::Entry> entries(inputs.items.size());
  std::vector<std::vector<double>> actuals(entries.size());
  const ForecastOutcome outcome =
      ForecastItems(inputs, [&](size_t i, const ItemFacts& facts, const ItemForecast& forecast) {
        Describe(facts, forecast, shown, entries[i]);
        actuals[i] = ActualsOf(inputs.history, facts.past).demand;
      });
  const std::vector<absl::Status>& faults = outcome.faults;
  report.mutable_notes()->Add(outcome.notes.begin(), outcome.notes.end());
  // Over the last third of the history at most.
  const int nights = std::min(timeline.whole / 3 / tried, kMostNightsTried);
  report.set_nights_tried(nights);
  report.set_periods_tried(tried);
  for (int back = 1; back <= nights; ++back) {
    if (progress) progress(absl::StrCat("trying earlier night ", back, " of ", nights));
    const int night = timeline.whole - back * tried;
    ForecastItems(AsOf(inputs, night), [&](size_t i, const ItemFacts& /*facts*/,
                                           const ItemForecast& forecast) {
      if (!faults[i].ok()) return;
      TryForecast(forecast.demand, actuals[i], night, tried, *entries[i].mutable_accuracy());
    });
  }
  for (size_t i = 0; i < entries.size(); ++i) {
    if (!faults[i].ok()) {
      Remark(report.add_failures(), inputs.items[i].item.item(), std::string(faults[i].message()));
      continue;
    }
    AddTo(entries[i].accuracy(), *report.mutable_accuracy());
    Finish(*entries[i].mutable_accuracy());
    *report.add_items() = std::move(entries[i]);
  }
  Finish(*report.mutable_accuracy());
  return report;
}

}  // namespace capstock
