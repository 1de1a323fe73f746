#include "offline/item/plan_of_model.h"

#include <algorithm>
#include <cmath>

#include "engine/item/cost_to_go.h"
#include "engine/policy/fixed.h"
#include "offline/item/core_value.h"
#include "offline/model/pmf.h"
#include "offline/model/prices.h"
#include "offline/recovery/min_max.h"

namespace capstock {
namespace {

// The cost-to-go is stored for at most so many periods, and worked back from at least so many on.
constexpr int kMostStoredPeriods = 7;
constexpr int kLeastLookahead = 6;
constexpr int kSteadyLookahead = 26;  // For a model without a forecast.
// The grid of stocks reaches so many periods' demand, and so many usual lots, beyond a safety
// stock.
constexpr int kPeriodsOnGrid = 30;
constexpr double kLotsOnGrid = 2.5;

Moments MomentsOf(const v1::Distribution& distribution) {
  if (distribution.has_poisson())
    return {distribution.poisson().mean(), distribution.poisson().mean()};
  if (distribution.has_negative_binomial()) {
    return {distribution.negative_binomial().mean(),
            std::pow(distribution.negative_binomial().sd(), 2)};
  }
  const Pmf pmf = Pmf::Sketch(distribution);
  return {pmf.mean(), pmf.Variance()};
}

void SetPeriods(const v1::RecoveryModel& model, ItemPlan& plan) {
  const auto add = [&plan](const v1::Distribution& demand, const v1::Distribution* returns) {
    const Moments moments = MomentsOf(demand);
    plan.periods.push_back(
        {.demand = static_cast<float>(moments.mean * plan.unit),
         .variance = static_cast<float>(moments.variance * plan.unit * plan.unit),
         .returns =
             static_cast<float>(returns != nullptr ? MomentsOf(*returns).mean * plan.unit : 0)});
  };
  const v1::Distribution* usual_returns = model.has_returns() ? &model.returns() : nullptr;
  if (!model.has_forecast()) {
    const int season = std::max({model.demand_by_period_size(), model.returns_by_period_size(), 1});
    for (int t = 0; t < season; ++t) {
      add(model.has_demand() ? model.demand() : model.demand_by_period(t),
          model.returns_by_period().empty() ? usual_returns : &model.returns_by_period(t));
    }
    plan.repeats = true;
    plan.lookahead = kSteadyLookahead;
    for (const Span span : {Span::kDay, Span::kMonth})
      plan.span = season == SeasonLength(span) ? span : plan.span;
    return;
  }

  const v1::Forecast& forecast = model.forecast();
  const v1::ItemTerms& item = model.item();
  plan.span = PeriodNamed(forecast.period()).value_or(Span::kWeek);
  plan.first_period =
      PeriodOf(ParseIsoDay(forecast.first_day()).value_or(absl::CivilDay()), plan.span);
  plan.ends = forecast.ends();
  plan.lookahead = std::max({forecast.demand_size() - forecast.decided_periods(), kLeastLookahead,
                             item.manufacture().prices_size(), item.remanufacture().prices_size()});
  plan.periods.reserve(std::max(forecast.demand_size(), item.demand_size()) + 1);
  for (int t = 0; t < forecast.demand_size(); ++t)
    add(forecast.demand(t), forecast.returns().empty() ? usual_returns : &forecast.returns(t));
  for (int t = forecast.demand_size(); t < item.demand_size() && !plan.ends; ++t) {
    plan.periods.push_back({item.demand(t), item.demand_variance(t), 0,
                            t < item.returns_size() ? item.returns(t) : 0});
  }
  for (int t = 0; t < std::min<int>(item.customer_orders_size(), std::ssize(plan.periods)); ++t)
    plan.periods[t].customer_orders = item.customer_orders(t);
  if (plan.ends) {
    plan.periods.emplace_back();
  } else {
    add(model.demand(), usual_returns);
  }
}

Process ProcessOf(const v1::Process& given, const v1::ItemTerms::ResourceUse& use, int lead_time,
                  double unit, double carbon_price) {
  const double emissions = given.emissions_per_unit() / unit;
  Process process = {
      .lead_time = lead_time,
      .unit_cost = given.unit_cost() / unit + carbon_price * emissions,
      .carbon_cost = carbon_price * emissions,
      .setup_cost = given.setup_cost(),
      .emissions = emissions,
      .min_lot = Tidy(given.min_lot() * unit),
      .lot_multiple = Tidy((given.has_lot_multiple() ? given.lot_multiple() : 1) * unit),
      .capacity = Tidy(given.capacity() * unit),
      .unit_hours = use.unit_hours(),
      .setup_hours = use.setup_hours(),
      .resource = use.name(),
      .overtime_cost = use.overtime_cost()};
  for (int t = 0; t < use.hours_size(); ++t)
    process.hours.push_back({use.hours(t), use.overtime_hours(t), use.prices(t)});
  return process;
}

// The stocks lie closest together near an empty shelf, and further apart in proportion from there.
void SetStocks(ItemPlan& plan) {
  const int lead_time = plan.LeadTime();
  double deviation = 0;
  double peak = 0;
  double total = 0;
  for (int t = 0; t < lead_time + kPeriodsOnGrid; ++t) {
    const ItemPlan::Period& period = plan.In(t);
    const double demand = std::max(period.demand, period.customer_orders);
    deviation = std::max(deviation, std::sqrt(period.variance * (lead_time + 1.0)));
    peak = std::max(peak, demand);
    total += t >= lead_time ? demand : 0;
  }
  const double lot =
      std::max(plan.UsualLot(plan.manufacture, peak), plan.UsualLot(plan.remanufacture, peak));
  const double highest = total + kLotsOnGrid * lot + 5 * deviation + 4 * plan.unit;
  const double deepest = std::min(plan.max_backlog, (lead_time + 3) * peak + lot + 5 * deviation);
  const ItemPlan::Period& first = plan.In(lead_time);
  const double scale = std::max({std::sqrt(first.variance * (lead_time + 1.0)), first.demand / 4.0,
                                 highest / 2000, plan.unit});
  const double low = -std::asinh(deepest / scale);
  const double high = std::asinh(highest / scale);
  for (int i = 0; i < kStockPoints; ++i)
    plan.stocks[i] =
        static_cast<float>(scale * std::sinh(std::lerp(low, high, i / (kStockPoints - 1.0))));
  plan.stocks[0] = static_cast<float>(-deepest);
  // Demand comes in whole units, so costs bend at whole stocks. The nearest point moves to each.
  for (int i = 1; i + 1 < kStockPoints; ++i) {
    const auto whole = static_cast<float>(plan.unit * std::round(plan.stocks[i] / plan.unit));
    const float off = std::abs(plan.stocks[i] - whole);
    if (off < std::abs(plan.stocks[i - 1] - whole) && off < std::abs(plan.stocks[i + 1] - whole))
      plan.stocks[i] = whole;
  }
}

}  // namespace

bool CanHavePlan(const v1::RecoveryModel& model) {
  return !model.has_horizon() && !model.carbon().has_bank_limit();
}

bool SharesLimits(const v1::RecoveryModel& model) {
  const v1::ItemTerms& item = model.item();
  return item.has_manufacture() || item.has_remanufacture() || !item.cores().code().empty();
}

bool HasLongLots(const v1::RecoveryModel& model) {
  constexpr double kMostPeriodsInALot = 30;
  constexpr double kFewestUnits = 100;  // A smaller lot has a point of the grid for each unit.
  const double rate = MomentsOf(model.demand()).mean;
  const auto is_long = [&](const v1::Process& process) {
    const double lot = std::max<double>(
        {EconomicLot(rate, process.setup_cost(), model.serviceable().holding_cost()),
         static_cast<double>(process.min_lot()), static_cast<double>(process.lot_multiple())});
    return std::min<double>(lot, process.capacity()) >
           std::max(kMostPeriodsInALot * rate, kFewestUnits);
  };
  return model.has_demand() && (is_long(model.manufacture()) || is_long(model.remanufacture()));
}

ItemPlan PlanOf(const v1::RecoveryModel& model) {
  const v1::ItemTerms& item = model.item();
  const v1::ServiceableStock& stock = model.serviceable();
  const v1::Process& remake = model.remanufacture();
  const v1::Carbon& carbon = model.carbon();
  const double unit = item.has_unit() ? item.unit() : 1;
  const double carbon_price =
      carbon.tax() + carbon.internal_price() + PricesOf(carbon)[model.start().price_level()].buy;
  const int lead_time = model.has_lead_time() ? model.lead_time() : 1;
  ItemPlan plan = {.unit = unit,
                   .manufacture = ProcessOf(model.manufacture(), item.manufacture(), lead_time,
                                            unit, carbon_price),
                   .remanufacture = ProcessOf(
                       remake, item.remanufacture(),
                       remake.has_lead_time() ? remake.lead_time() : lead_time, unit, carbon_price),
                   .yield = remake.has_yield() ? remake.yield() : 1,
                   .cores = {.code = item.cores().code(),
                             .price = item.cores().price(),
                             .share = item.cores().share(),
                             .reserve = item.cores().reserve(),
                             .reserve_price = item.cores().reserve_price(),
                             .holding_cost = model.returned().holding_cost() / unit,
                             .disposal_cost = model.returned().disposal_cost() / unit,
                             .capacity = model.returned().capacity() * unit,
                             .min_share = remake.min_share()},
                   .holding_cost = stock.holding_cost() / unit,
                   .lost_sale_cost = stock.lost_sale_cost() / unit,
                   .backlog_cost = stock.backlog_cost() / unit,
                   .max_backlog = std::max(stock.max_backlog() * unit, item.max_backlog()),
                   .stock_capacity = stock.capacity() * unit,
                   .has_service_target = stock.has_fill_rate()};
  SetPeriods(model, plan);
  SetStocks(plan);
  if (plan.IsRemade() && !item.has_cores()) ValueCores(std::array{&plan}, std::nullopt);
  return plan;
}

void AddCostToGo(const v1::RecoveryModel& model, ItemPlan& plan) {
  const int covered = model.has_forecast() ? model.forecast().decided_periods()
                                           : static_cast<int>(plan.periods.size());
  std::vector<ByStock> stored(std::min(covered, kMostStoredPeriods));
  const DatedItem item(plan, {}, 0);
  const int first = plan.LeadTime() + 1;
  int period = FarPeriod(item, first + static_cast<int>(stored.size()) - 1);
  for (ByStock values = FarCostToGo(item, period);; values = StepBack(item, --period, values)) {
    if (period - first < std::ssize(stored)) stored[period - first] = values;
    if (period == first) break;
  }
  plan.cost_to_go = std::move(stored);
}

}  // namespace capstock
