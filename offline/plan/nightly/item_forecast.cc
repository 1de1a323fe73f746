#include "offline/plan/nightly/item_forecast.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/time/time.h"
#include "engine/base/figures.h"
#include "offline/solve/recovery/min_max.h"

namespace capstock {
namespace {

constexpr double kLikeTheLongRun = 0.02;

// Enough to outlast some missed nights, or an export that comes once a month.
int DecidedPeriods(Span span) { return span == Span::kDay ? 7 : span == Span::kWeek ? 6 : 3; }

double MeanOfFirst(std::span<const double> values, int count) {
  return std::accumulate(values.begin(), values.begin() + count, 0.0) / count;
}

// Far enough that what comes after hardly changes a decided period.
int PeriodsToPlan(const Timeline& timeline, const Outlook& outlook,
                  const v1::RecoveryModel& model) {
  const int most = static_cast<int>(outlook.means.size());
  const int lead_time =
      std::max(model.has_lead_time() ? model.lead_time() : 1, model.remanufacture().lead_time());
  const double rate =
      MeanOfFirst(outlook.means, PeriodsPerYear(timeline.span)) / outlook.unit + 1e-9;
  const v1::Process& make = model.manufacture();
  const double lot = std::max<double>(
      {EconomicLot(rate, make.setup_cost() + model.remanufacture().setup_cost(),
                   model.serviceable().holding_cost()),
       static_cast<double>(make.min_lot()), static_cast<double>(make.lot_multiple())});
  // The long run is the year's mean, so where that is unlike the present it is put further off.
  const int year = PeriodsPerYear(timeline.span);
  const double near = MeanOfFirst(outlook.means, year / 4) / outlook.unit + 1e-9;
  const double lots = std::abs(std::log(rate / near)) > 0.4 ? 4 : 1.5;
  const double lasts = std::min(lots * lot / std::min(rate, near), lots * year / 5);
  const int least = DecidedPeriods(timeline.span) + lead_time + 1;
  int periods = least + static_cast<int>(std::ceil(lasts));
  // Stock may have to be built for a peak that comes near the capacity.
  for (int k = periods; k < most; ++k) {
    if (outlook.means[k] / outlook.unit > std::max(0.8 * make.capacity(), 1.1 * rate))
      periods = k + 1;
  }
  // Last periods that are like the long run add nothing to it.
  periods = std::min(periods, most);
  while (periods > least &&
         std::abs(outlook.means[periods - 1] / outlook.unit - rate) < kLikeTheLongRun * rate)
    --periods;
  return periods;
}

}  // namespace

void SetForecast(const Timeline& timeline, const ItemForecast& item, int horizon,
                 v1::RecoveryModel& model) {
  const Outlook& outlook = item.demand;
  v1::Forecast& forecast = *model.mutable_forecast();
  forecast.set_period(std::string(Name(timeline.span)));
  forecast.set_first_day(absl::FormatCivilTime(FirstDayOf(timeline.Next(), timeline.span)));
  forecast.set_decided_periods(DecidedPeriods(timeline.span));
  forecast.set_ends(outlook.periods_left.has_value());
  const int periods =
      outlook.periods_left.value_or(std::max(horizon, PeriodsToPlan(timeline, outlook, model)));
  const int year = PeriodsPerYear(timeline.span);
  const auto set = [&](const Outlook& from, auto& by_period, v1::Distribution& long_run) {
    for (int k = 0; k < periods; ++k)
      *by_period.Add() = from.InSteps(from.means[k], from.variances[k]);
    long_run = from.InSteps(MeanOfFirst(from.means, year), MeanOfFirst(from.variances, year));
  };
  set(outlook, *forecast.mutable_demand(), *model.mutable_demand());
  v1::ItemTerms& terms = *model.mutable_item();
  const auto keep = [](const std::vector<double>& values, auto& list) {
    list.Reserve(static_cast<int>(values.size()));
    for (const double value : values) list.Add(static_cast<float>(ThreeDigits(value)));
  };
  keep(outlook.means, *terms.mutable_demand());
  keep(outlook.variances, *terms.mutable_demand_variance());
  if (!model.has_remanufacture()) return;
  keep(item.returns.means, *terms.mutable_returns());
  keep(item.returns.variances, *terms.mutable_returns_variance());
  set(item.returns, *forecast.mutable_returns(), *model.mutable_returns());
}

}  // namespace capstock
