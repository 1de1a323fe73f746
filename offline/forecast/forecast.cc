#include "offline/forecast/forecast.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/model/pmf.h"
#include "engine/policy/format.h"
#include "offline/base/parallel.h"
#include "offline/forecast/history/thin_history.h"
#include "offline/forecast/stationary/fit.h"
#include "offline/forecast/stationary/stationary.h"

namespace capstock {
namespace {

// A larger plant is learnt from a sample of about so many items.
constexpr int kMostItemsLearnt = 2000;
// A season is worth a remark where its highest index is this many times its lowest.
constexpr double kMarkedSeason = 2;

bool IsStationary(const v1::Plant& plant) { return plant.forecast().method() == "stationary"; }

// Gives each period a part of the `variance` of the first `count`, the more the larger its mean.
std::vector<double> PlanningVariances(std::span<const double> means, int count, double variance) {
  const auto share = [](double mean) { return mean * std::sqrt(mean + 1); };
  const std::span<const double> covered = means.first(count);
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
  constexpr double kOffSeasonShare = 0.25;
  const auto is_sale = [](float units) { return units > 0; };
  const int year = PeriodsPerYear(span);
  const auto idle = static_cast<int>(state.idle);
  if (idle >= year) return true;
  const double selling =
      static_cast<double>(std::ranges::count_if(sales, is_sale)) / (state.age - idle);
  if (idle < year / 4 || idle * selling < kUsualGaps) return false;
  if (state.age < year + idle) return true;
  const auto then = sales.end() - year;
  return static_cast<double>(std::count_if(then - idle, then, is_sale)) >
         kOffSeasonShare * idle * selling;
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

// The items to learn from: all, or about kMostItemsLearnt. Their sales decide which, and their
// order.
std::vector<const v1::ItemHistory*> SampleOf(const v1::History& history) {
  const uint64_t one_in = std::bit_ceil<uint64_t>(history.items_size() / kMostItemsLearnt + 1);
  std::vector<std::pair<uint64_t, const v1::ItemHistory*>> chosen;
  for (const v1::ItemHistory& past : history.items()) {
    if (const uint64_t mark = FingerprintOf(past); past.fault().empty() && mark % one_in == 0)
      chosen.emplace_back(mark, &past);
  }
  const auto key = [](const v1::ItemHistory* past) {
    return std::tuple(std::vector(past->demand().begin(), past->demand().end()),
                      std::vector(past->returns().begin(), past->returns().end()),
                      std::vector(past->unknown_periods().begin(), past->unknown_periods().end()));
  };
  std::ranges::sort(chosen, [&key](const auto& one, const auto& other) {
    return one.first != other.first ? one.first < other.first : key(one.second) < key(other.second);
  });
  std::vector<const v1::ItemHistory*> sample(chosen.size());
  std::ranges::transform(chosen, sample.begin(), [](const auto& one) { return one.second; });
  return sample;
}

// Its sales, or else what stands in for them, set the unit. Its lots must be whole steps of it.
double UnitOf(const ItemFacts& facts, const Series& series) {
  std::vector<double> quantities = series.demand;
  const auto is_sale = [](double units) { return units > 0; };
  if (std::ranges::none_of(quantities, is_sale) && facts.like != nullptr)
    quantities.assign(facts.like->demand().begin(), facts.like->demand().end());
  if (std::ranges::none_of(quantities, is_sale)) quantities = facts.customer_orders;
  double unit = CountingUnit(quantities);
  for (const auto& [field, quantity] : facts.item.fractions()) {
    if (absl::StrContains(field, "lot")) unit = std::min(unit, LastDecimalOf(quantity));
  }
  return unit;
}

bool HasNoSales(const ItemFacts& facts) {
  const auto is_none = [](double units) { return units == 0; };
  return facts.like == nullptr && facts.planned == nullptr && facts.adjustments.empty() &&
         (facts.past == nullptr || (std::ranges::all_of(facts.past->demand(), is_none) &&
                                    std::ranges::all_of(facts.past->returns(), is_none)));
}

// What the item would have sold in ordinary periods.
Sales OrdinaryDemand(const CleanHistory& clean) {
  Sales sales = clean.demand;
  clean.effects.TakeOut(sales);
  return sales;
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
                       const PlantKnowledge& known, int longest_lead_time)
    : plant_(plant),
      history_(history),
      timeline_(history),
      ahead_(std::max(PeriodsPerYear(timeline_.span), plant.forecast().horizon()) +
             longest_lead_time),
      cleaner_(history, known, /*keep_bulk_orders=*/IsStationary(plant)) {
  if (IsStationary(plant)) return;

  const std::vector<const v1::ItemHistory*> items = SampleOf(history);
  cleaner_.LearnDrivers(items, ahead_);
  Panel panel = {timeline_.span, timeline_.whole, std::vector<Sales>(items.size())};
  std::vector<Series> sample(items.size());
  ParallelFor(items.size(), [&](size_t i) {
    const CleanHistory clean = cleaner_.Clean(items[i]->item(), items[i]);
    const double unit = CountingUnit(clean.series.demand);
    sample[i] = clean.series.InSteps(unit);
    ToSteps(unit, panel.items[i] = OrdinaryDemand(clean));
  });
  std::erase_if(sample, [](const Series& series) { return series.demand.empty(); });
  std::erase_if(panel.items, [](const Sales& sales) { return std::ranges::none_of(sales, Known); });
  model_.emplace(panel, ahead_, plant.seasons() != "off");
  returns_model_.emplace(timeline_, sample);
}

void Forecaster::Predict(const ItemFacts& facts, double unit, CleanHistory& own,
                         ItemForecast& forecast) const {
  const v1::Item& item = facts.item;
  std::vector<std::string>& warnings = own.warnings;
  Sales sales = OrdinaryDemand(own);
  forecast.basis = absl::StrCat(
      "from ",
      Counted(static_cast<double>(std::ranges::count_if(own.demand, Known)), history_.period()));
  if (facts.like == nullptr && !item.like().empty() && item.like() != item.item())
    warnings.push_back(absl::StrCat("it is like ", Quoted(item.like()), ", which has no history"));
  if (facts.like != nullptr) {
    BorrowHistory(item.like(), OrdinaryDemand(cleaner_.Clean(facts.like->item(), facts.like)),
                  sales, warnings);
    absl::StrAppend(&forecast.basis, " and from ", Quoted(item.like()));
  }
  ToSteps(unit, sales);
  Prediction prediction = model_->Predict(sales);
  const ItemState& state = prediction.state;
  if (facts.like == nullptr && facts.planned == nullptr && state.age <= kLeastPeriods) {
    const bool sold_lately = facts.past != nullptr && *facts.past->demand().rbegin() > 0;
    const bool only_to_order = state.age == 0 && !facts.customer_orders.empty();
    warnings.push_back(absl::StrCat(
        state.age > 0 ? "it has only just begun to sell, so its forecast is rough"
        : sold_lately ? "it has sold only in a period that is not yet whole, so none is forecast"
                      : "it has no sale in any whole period, so none is forecast",
        only_to_order ? ", and it is made only for its customer orders" : "",
        "; give it a `like` item, or figures in a forecast file"));
    if (only_to_order) own.AddFinding("thin_history", 0);
  }
  forecast.season = SeasonWords(timeline_, prediction.index);
  forecast.dormant = facts.planned == nullptr && facts.adjustments.empty() &&
                     IsDormant(state, sales, timeline_.span);
  Outlook& outlook = forecast.demand;
  // An order must cover the periods until it arrives, and the one that it is for.
  const int covered = LeadTimeOf(item) + 1;
  const bool unlimited =
      item.manufacture_resource().empty() && item.remanufacture_resource().empty();
  outlook.variances = PlanningVariances(prediction.means, covered,
                                        model_->Variance(prediction, covered, unlimited));
  outlook.means = std::move(prediction.means);
  if (const std::optional<ThinHistory> thin = ThinHistory::Of(sales, timeline_.span)) {
    thin->Restrain(prediction.index, outlook);
    if (facts.planned == nullptr) {
      warnings.push_back(thin->Words(unit, timeline_.span));
      own.AddFinding("thin_history", thin->sold * unit);
    }
  }
  own.effects.PutIn(timeline_.whole, outlook);
  forecast.effects = std::move(own.effects.words);
  outlook.FromSteps(unit);
}

// The planner's own figures, then the adjustments, and then any end of the item's life.
void Forecaster::AddPlannersWord(const ItemFacts& facts, CleanHistory& own,
                                 ItemForecast& forecast) const {
  Outlook& outlook = forecast.demand;
  if (facts.planned != nullptr) {
    const int periods = Override(timeline_, *facts.planned, own.demand, outlook, own.warnings);
    absl::StrAppend(&forecast.basis, ", with ", Counted(periods, history_.period()),
                    " from the planner");
    for (int k = 0; k < std::ssize(forecast.effects); ++k) {
      if (facts.planned->contains(timeline_.Next() + k)) forecast.effects[k].clear();
    }
  }
  for (const Adjustment& adjustment : facts.adjustments) {
    const std::vector<double> added = Adjust(timeline_, adjustment, outlook);
    forecast.effects.resize(added.size());
    for (size_t k = 0; k < added.size(); ++k) {
      if (added[k] == 0) continue;
      absl::StrAppend(&forecast.effects[k], forecast.effects[k].empty() ? "" : ", ",
                      added[k] > 0 ? "+" : "-", Pretty(ThreeDigits(std::abs(added[k]))),
                      " for your adjustment", adjustment.reason.empty() ? "" : " ",
                      adjustment.reason.empty() ? "" : Quoted(adjustment.reason));
    }
    if (added[0] == 0) continue;
    forecast.adjustments.emplace_back().set_name(adjustment.name);
    forecast.adjustments.back().set_units(added[0]);
  }
  if (const std::optional<absl::CivilDay> end = ParseIsoDay(facts.item.end_date())) {
    EndOn(timeline_, *end, own.demand, outlook, own.warnings);
    absl::StrAppend(&forecast.basis, ", until ", facts.item.end_date());
  }
  absl::StrAppend(&forecast.basis, "; demand in the next: ",
                  Described(outlook.InSteps(outlook.means[0], outlook.variances[0])));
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
    forecast.demand.variances.push_back(pmf.Variance());
  }
}

void Forecaster::AddReturns(const Series& steps, ItemForecast& forecast) const {
  const double unit = forecast.demand.unit;
  if (returns_model_) {
    std::vector<double> coming = forecast.demand.means;
    for (double& units : coming) units /= unit;
    auto [outlook, basis] = returns_model_->Predict(steps, coming);
    forecast.returns = std::move(outlook);
    absl::StrAppend(&forecast.basis, "; returns: ", basis);
  } else if (forecast.stationary) {
    const v1::Distribution& returns = *forecast.stationary->mutable_returns() = Fit(steps.returns);
    std::ranges::fill(forecast.returns.means, Pmf(returns).mean());
    forecast.returns.variances.assign(ahead_, Pmf(returns).Variance());
    absl::StrAppend(&forecast.basis, "; returns: ", Described(returns));
  }
  forecast.returns.FromSteps(unit);
}

ItemForecast Forecaster::WithoutDemand(std::string basis) const {
  const Outlook none = {std::vector<double>(ahead_), std::vector<double>(ahead_)};
  return {.demand = none, .returns = none, .basis = std::move(basis)};
}

absl::StatusOr<ItemForecast> Forecaster::Forecast(const ItemFacts& facts) const {
  if (!facts.replaced_by.empty()) {
    ItemForecast none = WithoutDemand(
        absl::StrCat("replaced by ", Quoted(facts.replaced_by), ", which has its demand"));
    none.demand.periods_left = none.returns.periods_left = 0;
    return none;
  }
  if (facts.is_in_bill && HasNoSales(facts)) {
    ItemForecast none =
        WithoutDemand(facts.is_component ? "it is not sold, and is planned for its parents"
                                         : kNeitherSoldNorUsed);
    none.demand.unit = none.returns.unit = UnitOf(facts, {});
    none.dormant = true;
    return none;
  }
  const v1::Item& item = facts.item;
  CleanHistory own = cleaner_.Clean(item.item(), facts.past);
  const bool helped = model_ && (facts.like != nullptr || facts.planned != nullptr ||
                                 !facts.customer_orders.empty() || facts.is_component);
  if (own.series.demand.size() < kLeastPeriods && !helped) {
    return Invalid("has ", own.series.demand.size(), " whole ", history_.period(),
                   "(s) of history, and needs ", kLeastPeriods,
                   "; wait for more, or give it a `like` item or a model file");
  }

  ItemForecast forecast = {.was_out_of_stock = own.was_out_of_stock};
  const double unit = UnitOf(facts, own.series);
  const Series steps = own.series.InSteps(unit);
  if (model_) {
    Predict(facts, unit, own, forecast);
    AddPlannersWord(facts, own, forecast);
  } else {
    RepeatStationary(steps, forecast);
    forecast.demand.FromSteps(unit);
    if (!item.end_date().empty() || !item.like().empty())
      own.warnings.emplace_back("end_date and like are not used by the stationary method");
  }
  if (facts.is_component) forecast.demand.periods_left.reset();
  forecast.warnings = std::move(own.warnings);
  forecast.findings = std::move(own.findings);
  if (unit != 1) absl::StrAppend(&forecast.basis, ", in steps of ", NumberText(unit));
  forecast.returns.means.resize(ahead_);
  if (item.has_remanufacture_cost()) AddReturns(steps, forecast);
  return forecast;
}

}  // namespace capstock
