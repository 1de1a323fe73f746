#include "offline/forecast/forecast.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/format.h"
#include "offline/base/figures.h"
#include "offline/base/parallel.h"
#include "offline/forecast/bulk_orders.h"
#include "offline/forecast/fit.h"
#include "offline/forecast/stationary.h"
#include "offline/forecast/thin_history.h"
#include "offline/model/pmf.h"

namespace capstock {
namespace {

// A larger plant is learnt from a sample of about so many items.
constexpr int kMostItemsLearnt = 2000;
// A season is worth a remark where its highest index is this many times its lowest.
constexpr double kMarkedSeason = 2;
// The spread is fitted to errors in periods that the mean was fitted to as well, and later ones run
// a little larger. So an interval gets this much more of the variance beyond the Poisson's.
constexpr double kIntervalAllowance = 0.1;

bool IsStationary(const v1::Plant& plant) { return plant.forecast().method() == "stationary"; }

// The periods that an order must cover: until it arrives, and the one that it is for.
Window ProtectionInterval(int lead_time) { return {0, lead_time + 1}; }

// Gives each period a part of the window's variance, the more the larger its mean.
std::vector<double> PlanningVariances(std::span<const double> means, Window window,
                                      double variance) {
  const auto share = [](double mean) { return mean * std::sqrt(mean + 1); };
  const std::span<const double> covered = means.first(window.count);
  const double mean = std::accumulate(covered.begin(), covered.end(), 1e-12);
  const double shares =
      std::transform_reduce(covered.begin(), covered.end(), 1e-12, std::plus(), share);
  std::vector<double> variances(means.size());
  std::ranges::transform(means, variances.begin(), [&](double own) {
    return variance > mean ? own + (variance - mean) * share(own) / shares : own * variance / mean;
  });
  return variances;
}

// No sale for a year, or for a quarter and ten times the item's usual gap. An item that was all but
// idle in the same periods of the year before is only out of season.
bool IsDormant(const ItemState& state, const Sales& sales, Span span) {
  constexpr double kUsualGaps = 10;
  const auto is_sale = [](float units) { return units > 0; };
  const int year = PeriodsPerYear(span);
  const auto idle = static_cast<int>(state.idle);
  if (idle >= year) return true;
  const double selling =
      static_cast<double>(std::ranges::count_if(sales, is_sale)) / (state.age - idle);
  if (idle < year / 4 || idle * selling < kUsualGaps) return false;
  if (state.age < year + idle) return true;
  const auto then = sales.end() - year;
  return static_cast<double>(std::count_if(then - idle, then, is_sale)) > idle * selling / 4;
}

// Of an item's first sales, and not of its code, so that renaming items changes no forecast. It
// stays the same as the history grows and as other items come and go.
uint64_t FingerprintOf(const v1::ItemHistory& past) {
  constexpr size_t kSalesHashed = 12;
  std::vector<std::array<double, 2>> first;
  for (int t = 0; t < past.demand_size() && first.size() < kSalesHashed; ++t) {
    if (past.demand(t) > 0) first.push_back({static_cast<double>(t), past.demand(t)});
  }
  return Checksum({reinterpret_cast<const char*>(first.data()), first.size() * sizeof first[0]});
}

// Raises the last warning of `forecast` as an exception.
void AddFinding(const char* kind, double units, ItemForecast& forecast) {
  v1::ItemRecord::Finding& finding = forecast.findings.emplace_back();
  finding.set_kind(kind);
  finding.set_message(forecast.warnings.back());
  finding.set_units(units);
}

std::string SeasonWords(const Timeline& timeline, std::span<const float> index) {
  index = index.first(SeasonLength(timeline.span));
  const auto [low, high] = std::ranges::minmax_element(index);
  if (*high < kMarkedSeason * *low) return "";
  const auto place = [&](auto at) {
    return absl::StrCat(timeline.span == Span::kDay ? "weekday" : Name(timeline.span), " ",
                        PlaceInCalendar(timeline.Next() + (at - index.begin()), timeline.span));
  };
  return absl::StrFormat(
      "demand repeats every %d %ss, from %.2g times the usual in %s to %.2g in %s", index.size(),
      Name(timeline.span), *low, place(low), *high, place(high));
}

}  // namespace

Forecaster::Forecaster(const v1::Plant& plant, const v1::History& history,
                       std::span<const int> lead_times, bool intervals)
    : plant_(plant),
      history_(history),
      timeline_(history),
      ahead_(std::max(PeriodsPerYear(timeline_.span), plant.forecast().horizon())),
      intervals_(intervals) {
  std::vector<Window> windows;
  for (const int lead_time : lead_times) windows.push_back(ProtectionInterval(lead_time));
  ahead_ += lead_times.empty() ? 0 : std::ranges::max(lead_times);
  if (IsStationary(plant)) return;
  for (int k = 0; intervals && k < ahead_; ++k) windows.push_back({k, 1});

  // Each item of the history that can be read, in steps of its own unit, and with its fingerprint.
  std::vector<std::pair<uint64_t, Series>> known(history.items_size());
  const uint64_t one_in = std::bit_ceil<uint64_t>(history.items_size() / kMostItemsLearnt + 1);
  ParallelFor(known.size(), [&](size_t i) {
    const v1::ItemHistory& past = history.items(static_cast<int>(i));
    known[i].first = FingerprintOf(past);
    if (!past.fault().empty() || known[i].first % one_in != 0) return;
    ItemForecast unused;
    const Series series = SeriesOf(past, unused);
    known[i].second = series.InSteps(CountingUnit(series.demand));
  });
  std::erase_if(known, [](const auto& one) { return one.second.demand.empty(); });
  std::ranges::sort(known, {}, [](const auto& one) {
    return std::tie(one.first, one.second.demand, one.second.returns, one.second.periods);
  });
  Panel panel = {timeline_.span, timeline_.whole};
  std::vector<Series> sample;
  for (auto& [fingerprint, series] : known) {
    if (Sales sales = SalesOf(series); std::ranges::any_of(sales, Known))
      panel.items.push_back(std::move(sales));
    sample.push_back(std::move(series));
  }
  model_.emplace(panel, ahead_, windows, plant.seasons() != "off");
  returns_model_.emplace(timeline_, sample);
}

Series Forecaster::SeriesOf(const v1::ItemHistory& past, ItemForecast& forecast) const {
  Series series = UsablePeriods(history_, past, forecast.warnings);
  const bool cut = !IsStationary(plant_);
  for (const auto& [name, quantities] :
       {std::pair("demand", &series.demand), {"returns", &series.returns}}) {
    const BulkOrders bulk = FindBulkOrders(timeline_.span, series, *quantities);
    if (bulk.indexes.empty()) continue;
    forecast.warnings.push_back(bulk.Words(history_, series, *quantities, name, cut));
    if (cut && quantities == &series.demand)
      AddFinding("bulk_order", bulk.Excess(*quantities), forecast);
    for (const size_t i : bulk.indexes)
      (*quantities)[i] = cut ? bulk.next_largest : (*quantities)[i];
  }
  return series;
}

// Its sales, or else what stands in for them, set the unit. Its lots must be whole steps of it.
double Forecaster::UnitOf(const ItemFacts& facts, const Series& series) const {
  std::vector<double> quantities = series.demand;
  const auto is_sale = [](double units) { return units > 0; };
  if (std::ranges::none_of(quantities, is_sale) && facts.like != nullptr)
    quantities.assign(facts.like->demand().begin(), facts.like->demand().end());
  double unit = CountingUnit(quantities);
  for (const auto& [field, quantity] : facts.item.fractions()) {
    if (absl::StrContains(field, "lot")) unit = std::min(unit, LastDecimalOf(quantity));
  }
  return unit;
}

// An item's life starts with the period before its first sale. That one zero makes up for the first
// period's having been picked for its sale.
Sales Forecaster::SalesOf(const Series& series) const {
  Sales sales(timeline_.whole, NAN);
  const size_t launch =
      std::ranges::find_if(series.demand, [](double units) { return units > 0; }) -
      series.demand.begin();
  if (launch == series.demand.size()) return sales;
  for (size_t i = std::max<size_t>(launch, 1) - 1; i < series.demand.size(); ++i)
    sales[series.periods[i]] = static_cast<float>(series.demand[i]);
  return sales;
}

void Forecaster::Predict(const ItemFacts& facts, const Series& series, double unit,
                         ItemForecast& forecast) const {
  const v1::Item& item = facts.item;
  std::vector<std::string>& warnings = forecast.warnings;
  const Sales own = SalesOf(series);
  Sales sales = own;
  forecast.basis = absl::StrCat(
      "from ", Counted(static_cast<double>(std::ranges::count_if(own, Known)), history_.period()));
  if (facts.like == nullptr && !item.like().empty() && item.like() != item.item())
    warnings.push_back(absl::StrCat("it is like ", Quoted(item.like()), ", which has no history"));
  if (facts.like != nullptr) {
    ItemForecast of_the_other;
    BorrowHistory(item.like(), SalesOf(SeriesOf(*facts.like, of_the_other)), sales, warnings);
    absl::StrAppend(&forecast.basis, " and from ", Quoted(item.like()));
  }
  for (float& units : sales) units = static_cast<float>(units / unit);
  Prediction prediction = model_->Predict(sales);
  const ItemState& state = prediction.state;
  if (facts.like == nullptr && facts.planned == nullptr && state.age <= kLeastPeriods) {
    warnings.push_back(
        absl::StrCat(state.age == 0 ? "it has never sold, so none is forecast"
                                    : "it has only just begun to sell, so its forecast is rough",
                     "; give it a `like` item, or figures in a forecast file"));
  }
  forecast.season = SeasonWords(timeline_, prediction.index);
  forecast.dormant = facts.planned == nullptr && IsDormant(state, sales, timeline_.span);
  Outlook& outlook = forecast.demand;
  const Window window = ProtectionInterval(LeadTimeOf(item));
  outlook.planning_variances =
      PlanningVariances(prediction.means, window, model_->Variance(prediction, window));
  for (int k = 0; intervals_ && k < ahead_; ++k) {
    const double variance = model_->Variance(prediction, {k, 1});
    outlook.variances.push_back(variance +
                                kIntervalAllowance * std::max(variance - prediction.means[k], 0.0));
  }
  outlook.means = std::move(prediction.means);
  if (const std::optional<ThinHistory> thin = ThinHistory::Of(sales, timeline_.span)) {
    thin->Restrain(prediction.index, outlook);
    if (facts.planned == nullptr) {
      warnings.push_back(thin->Words(unit, timeline_.span));
      AddFinding("thin_history", thin->sold * unit, forecast);
    }
  }
  outlook.FromSteps(unit);

  if (facts.planned != nullptr) {
    const int periods = Override(timeline_, *facts.planned, own, outlook, warnings);
    absl::StrAppend(&forecast.basis, ", with ", Counted(periods, history_.period()),
                    " from the planner");
  }
  if (const std::optional<absl::CivilDay> end = ParseIsoDay(item.end_date())) {
    EndOn(timeline_, *end, own, outlook, warnings);
    absl::StrAppend(&forecast.basis, ", until ", item.end_date());
  }
  absl::StrAppend(&forecast.basis, "; demand in the next: ",
                  Described(outlook.InSteps(outlook.means[0], outlook.planning_variances[0])));
}

void Forecaster::RepeatStationary(const Series& series, ItemForecast& forecast) const {
  v1::RecoveryModel& model = forecast.stationary.emplace();
  forecast.season = FitStationary(timeline_, series, plant_.seasons() != "off", model);
  forecast.basis =
      absl::StrCat("from ", series.demand.size(), " ", history_.period(),
                   "s; demand: ", model.has_demand() ? Described(model.demand()) : "seasonal");
  const std::vector<Pmf> pmfs =
      model.has_demand()
          ? std::vector{Pmf(model.demand())}
          : std::vector<Pmf>(model.demand_by_period().begin(), model.demand_by_period().end());
  for (int k = 0; k < ahead_; ++k) {
    const Pmf& pmf = pmfs[timeline_.SeasonPosition(timeline_.whole + k) % pmfs.size()];
    forecast.demand.means.push_back(pmf.mean());
    forecast.demand.planning_variances.push_back(pmf.Variance());
    if (intervals_) forecast.demand.variances.push_back(pmf.Variance());
  }
}

absl::StatusOr<ItemForecast> Forecaster::Forecast(const ItemFacts& facts) const {
  const v1::Item& item = facts.item;
  ItemForecast forecast;
  const Series series = facts.past != nullptr ? SeriesOf(*facts.past, forecast) : Series();
  const bool helped = model_ && (facts.like != nullptr || facts.planned != nullptr);
  if (series.demand.size() < kLeastPeriods && !helped) {
    return Invalid("has ", series.demand.size(), " whole ", history_.period(),
                   "(s) of history, and needs ", kLeastPeriods,
                   "; wait for more, or give it a `like` item or a model file");
  }

  const double unit = UnitOf(facts, series);
  const Series steps = series.InSteps(unit);
  if (model_) {
    Predict(facts, series, unit, forecast);
  } else {
    RepeatStationary(steps, forecast);
    forecast.demand.FromSteps(unit);
    if (!item.end_date().empty() || !item.like().empty())
      forecast.warnings.emplace_back("end_date and like are not used by the stationary method");
  }
  if (unit != 1) absl::StrAppend(&forecast.basis, ", in steps of ", NumberText(unit));
  forecast.returns.means.resize(ahead_);
  if (!item.has_remanufacture_cost()) return forecast;
  if (returns_model_) {
    std::vector<double> coming = forecast.demand.means;
    for (double& units : coming) units /= unit;
    auto [outlook, basis] = returns_model_->Predict(steps, coming);
    forecast.returns = std::move(outlook);
    absl::StrAppend(&forecast.basis, "; returns: ", basis);
  } else if (forecast.stationary) {
    const v1::Distribution& returns = *forecast.stationary->mutable_returns() = Fit(steps.returns);
    std::ranges::fill(forecast.returns.means, Pmf(returns).mean());
    forecast.returns.planning_variances.assign(ahead_, Pmf(returns).Variance());
    absl::StrAppend(&forecast.basis, "; returns: ", Described(returns));
  }
  forecast.returns.FromSteps(unit);
  return forecast;
}

}  // namespace capstock
