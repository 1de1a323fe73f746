#include "engine/model/plan_of_model.h"

#include <algorithm>
#include <cmath>

#include "engine/item/cost_to_go.h"
#include "engine/item/grids.h"
#include "engine/model/pmf.h"
#include "engine/model/prices.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

// The cost-to-go is stored for the orders of at most so many periods.
constexpr int kMostStoredPeriods = 7;
// It is worked back from a year on, within these bounds. Prices of hours can take it further.
constexpr int kLeastLookahead = 26;
constexpr int kMostLookahead = 120;

// If cores cost nothing to hold, remaking them could be put off for ever. So an idle core costs at
// least this yearly interest on the cash that it would save.
constexpr double kLeastCoreInterest = 0.03;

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

// The entry of `list` for `period`. Its last one holds from then on.
float EntryFor(const google::protobuf::RepeatedField<float>& list, int period,
               float otherwise = 0) {
  return list.empty() ? otherwise : list[std::min(period, list.size() - 1)];
}

void SetPeriods(const v1::RecoveryModel& model, ItemPlan& plan) {
  const v1::ItemTerms& item = model.item();
  const auto add = [&](const Moments& demand, const Moments& returns) {
    const auto t = static_cast<int>(plan.periods.size());
    plan.periods.push_back({static_cast<float>(demand.mean), static_cast<float>(demand.variance),
                            t < item.customer_orders_size() ? item.customer_orders(t) : 0});
    if (plan.cores.capacity == 0) return;
    const v1::ItemTerms::CoreUse& pool = item.cores();
    const auto own = static_cast<float>(returns.mean);
    plan.cores.periods.push_back(
        {own, own + EntryFor(pool.other_returns(), t),
         static_cast<float>(returns.variance) + EntryFor(pool.other_returns_variance(), t),
         EntryFor(pool.claims(), t), EntryFor(pool.claims_variance(), t),
         EntryFor(pool.prices(), t), EntryFor(pool.claim_costs(), t)});
  };
  const auto in_units = [&plan](const v1::Distribution& distribution) {
    const Moments steps = MomentsOf(distribution);
    return Moments{steps.mean * plan.unit, steps.variance * plan.unit * plan.unit};
  };
  const Moments usual_returns = model.has_returns() ? in_units(model.returns()) : Moments();
  if (!model.has_forecast()) {
    const int season = std::max({model.demand_by_period_size(), model.returns_by_period_size(), 1});
    for (int t = 0; t < season; ++t) {
      add(in_units(model.has_demand() ? model.demand() : model.demand_by_period(t)),
          model.returns_by_period().empty() ? usual_returns : in_units(model.returns_by_period(t)));
      plan.periods.back().customer_orders = 0;  // They do not come round again.
    }
    plan.repeats = true;
    plan.lookahead = kLeastLookahead;
    for (const Span span : {Span::kDay, Span::kMonth})
      plan.span = season == SeasonLength(span) ? span : plan.span;
    return;
  }

  const v1::Forecast& forecast = model.forecast();
  plan.span = PeriodNamed(forecast.period()).value_or(Span::kWeek);
  plan.first_period =
      PeriodOf(ParseIsoDay(forecast.first_day()).value_or(absl::CivilDay()), plan.span);
  plan.ends = forecast.ends();
  plan.lookahead =
      std::max({std::clamp(PeriodsPerYear(plan.span) + 1, kLeastLookahead, kMostLookahead),
                forecast.demand_size(), item.manufacture().prices_size() - 1,
                item.remanufacture().prices_size() - 1});
  plan.periods.reserve(std::max(forecast.demand_size(), item.demand_size()) + 1);
  for (int t = 0; t < forecast.demand_size(); ++t) {
    add(in_units(forecast.demand(t)),
        forecast.returns().empty() ? usual_returns : in_units(forecast.returns(t)));
  }
  for (int t = forecast.demand_size(); t < item.demand_size() && !plan.ends; ++t) {
    const float returns = t < item.returns_size() ? item.returns(t) : 0;
    add({item.demand(t), item.demand_variance(t)},
        {returns, EntryFor(item.returns_variance(), t, returns)});
  }
  add(plan.ends ? Moments() : in_units(model.demand()), plan.ends ? Moments() : usual_returns);
  plan.periods.back().customer_orders = 0;
}

ItemPlan::CarbonPrices CarbonPricesOf(const v1::RecoveryModel& model) {
  const std::vector<Price> prices = PricesOf(model.carbon());
  const auto& worth = model.item().carbon().prices();
  ItemPlan::CarbonPrices carbon = {
      .internal = std::max(model.carbon().internal_price() + EntryFor(worth, 0), 0.0)};
  for (int t = 0; t < worth.size() && worth.size() > 1; ++t)
    carbon.later.push_back(worth[t] - worth[0]);
  if (prices.size() == 1) return carbon;
  for (const Price& price : prices)
    carbon.surcharges.push_back(
        static_cast<float>(price.buy - prices[model.start().price_level()].buy));
  if (model.carbon().price_transitions().empty()) return carbon;
  for (const std::vector<double>& row : TransitionsOf(model.carbon()))
    carbon.transitions.insert(carbon.transitions.end(), row.begin(), row.end());
  return carbon;
}

void SetCarbonLimits(const v1::ItemTerms::CarbonUse& use, ItemPlan& plan) {
  plan.manufacture.quotas.assign(use.manufacture_quotas().begin(), use.manufacture_quotas().end());
  plan.remanufacture.quotas.assign(use.remanufacture_quotas().begin(),
                                   use.remanufacture_quotas().end());
  if (!use.has_tonnes_left()) return;
  plan.budget = {true,
                 use.tonnes_left(),
                 use.periods_left(),
                 use.yearly_tonnes(),
                 use.has_overshoot_cost(),
                 std::max(use.overshoot_cost() - EntryFor(use.prices(), 0), 0.0)};
}

void SetParts(const v1::ItemTerms::Parts& terms, double carbon_price, ItemPlan& plan) {
  for (const v1::ItemTerms::Parts::Part& given : terms.parts()) {
    Part& part = plan.parts.emplace_back(Part{given.item(), {}, given.share(), given.margin()});
    for (const auto& usage : given.usages())
      part.usages.push_back({usage.first(), usage.end(), usage.made(), usage.remade()});
  }
  for (const auto& [process, cost, emissions] :
       {std::tuple(&plan.manufacture, terms.made_cost(), terms.made_emissions()),
        {&plan.remanufacture, terms.remade_cost(), terms.remade_emissions()}}) {
    process->parts_cost = cost;
    process->parts_emissions = emissions;
    process->unit_cost += carbon_price * emissions;
    process->carbon_cost += carbon_price * emissions;
  }
  plan.parts_holding_cost = std::min(terms.holding_cost(), plan.holding_cost);
  plan.holding_cost -= plan.parts_holding_cost;
}

// Adds the parents' needs to the item's own sales, and what a shortage costs them to its own terms.
void SetNeeds(const v1::ItemTerms::Needs& needs, ItemPlan& plan) {
  ItemPlan::Component& own = plan.component;
  double sold = 0;
  double needed = 1e-9;
  for (int t = 0; t < std::ssize(plan.periods); ++t) {
    ItemPlan::Period& period = plan.periods[t];
    const int at = t + 1 < std::ssize(plan.periods) ? t : ItemPlan::kMostPeriods;
    own.sales.push_back({period.demand, period.variance});
    sold += period.demand;
    needed += EntryFor(needs.means(), at);
    period.demand += EntryFor(needs.means(), at);
    period.variance += EntryFor(needs.variances(), at);
  }
  own.cushion = needs.cushion();
  own.max_backlog = plan.max_backlog;
  own.margin = std::max(plan.lost_sale_cost - plan.NewUnitCost(), 0.0);
  // Sales without a margin of their own are served as well as the parents are.
  const double weight = own.margin > 0 ? sold / (sold + needed) : 0;
  plan.lost_sale_cost = plan.NewUnitCost() + std::lerp(needs.margin(), own.margin, weight);
  for (int i = 0; i < needs.depths_size(); ++i) {
    const double echelon = i == 0 ? plan.parts_holding_cost : 0;
    own.steps.push_back({needs.depths(i), static_cast<float>(needs.costs(i) + echelon)});
  }
  plan.backlog_cost *= plan.max_backlog > 0 ? sold / (sold + needed) : 0;
  plan.max_backlog += std::max(needs.deepest(), plan.unit);
}

void SetBuying(const v1::ItemTerms::Buying& terms, ItemPlan& plan) {
  Buying& own = plan.buying;
  Process& usual = plan.manufacture;
  if (const auto& joint = terms.joint(); terms.has_joint()) {
    own = {joint.supplier(), joint.order_cost(), joint.minimum_value(), joint.weighed_cost()};
    usual.setup_cost += usual.shared_setup_cost = joint.share();
    if (joint.waiting_chance() > 0 && usual.crowding.empty())
      usual.crowding = {joint.waiting_chance()};
  }
  for (const auto& one : terms.breaks())
    usual.breaks.push_back({one.quantity(), std::max(one.extra(), -usual.unit_cost)});
  own.stated_lead_time = terms.stated_lead_time();
  for (const auto& delay : terms.delays())
    own.measured.push_back({std::max(delay.periods(), -usual.lead_time), delay.chance()});
  const int year = PeriodsPerYear(plan.span);
  const double rate = std::max(plan.TotalDemand(0, year) / year, 1e-9);
  own.delays =
      Condensed(terms.overtakes() ? WithOvertaking(own.measured, plan.UsualLot(usual, rate) / rate)
                                  : own.measured);
  if (const auto& rush = terms.rush(); terms.has_rush()) {
    const double share = rush.emits() ? 1 : 0;
    own.rush_supplier = rush.supplier();
    own.rush = {.lead_time = rush.lead_time(),
                .unit_cost = rush.price() + share * usual.carbon_cost,
                .carbon_cost = share * usual.carbon_cost,
                .setup_cost = rush.setup_cost(),
                .emissions = share * usual.emissions,
                .min_lot = rush.min_lot(),
                .lot_multiple = std::max(rush.lot_multiple(), plan.unit),
                .capacity = kMaxQuantity,
                .yield = rush.emits() ? usual.yield : 1};
  }
  if (const auto& cores = terms.cores(); terms.has_cores()) {
    own.core_price = cores.price();
    own.core_lead_time = std::max(cores.lead_time(), 1);
    own.core_limit = cores.has_limit() ? cores.limit() : kMaxQuantity;
    own.core_levels.assign(cores.levels().begin(), cores.levels().end());
  }
}

Process ProcessOf(const v1::Process& given, const v1::ItemTerms::ResourceUse& use, int lead_time,
                  double yield, double unit, double carbon_price) {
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
      .overtime_cost = use.overtime_cost(),
      .yield = yield,
      .run_periods = std::max(use.run_periods(), 1),
      .rations = {use.rations().begin(), use.rations().end()},
      .crowding = {use.crowding().begin(), use.crowding().end()},
      .days = {use.days().begin(), use.days().end()}};
  for (int t = 0; t < use.hours_size(); ++t)
    process.hours.push_back({use.hours(t), use.overtime_hours(t), use.prices(t)});
  return process;
}

}  // namespace

bool CanHavePlan(const v1::RecoveryModel& model) {
  return !model.has_horizon() && !model.carbon().has_bank_limit();
}

bool SharesLimits(const v1::RecoveryModel& model) {
  const v1::ItemTerms& item = model.item();
  return item.has_manufacture() || item.has_remanufacture() || !item.cores().code().empty() ||
         item.carbon().has_tonnes_left() || item.buying().has_cores();
}

bool IsPlantItem(const v1::RecoveryModel& model) {
  return model.has_item() && model.has_forecast();
}

ItemPlan PlanOf(const v1::RecoveryModel& model) {
  const v1::ItemTerms& item = model.item();
  const v1::ServiceableStock& stock = model.serviceable();
  const v1::Process& remake = model.remanufacture();
  const v1::Carbon& carbon = model.carbon();
  const double unit = item.has_unit() ? item.unit() : 1;
  const ItemPlan::CarbonPrices prices = CarbonPricesOf(model);
  const double carbon_price =
      carbon.tax() + prices.internal + PricesOf(carbon)[model.start().price_level()].buy;
  const int lead_time = model.has_lead_time() ? model.lead_time() : 1;
  ItemPlan plan = {
      .unit = unit,
      .manufacture = ProcessOf(model.manufacture(), item.manufacture(), lead_time,
                               item.has_manufacture_yield() ? item.manufacture_yield() : 1, unit,
                               carbon_price),
      .remanufacture = ProcessOf(remake, item.remanufacture(),
                                 remake.has_lead_time() ? remake.lead_time() : lead_time,
                                 remake.has_yield() ? remake.yield() : 1, unit, carbon_price),
      .cores = {.code = item.cores().code(),
                .holding_cost = model.returned().holding_cost() / unit,
                .disposal_cost = model.returned().disposal_cost() / unit,
                .capacity = model.returned().capacity() * unit + item.cores().other_capacity(),
                .min_share = remake.min_share()},
      .carbon = prices,
      .holding_cost = stock.holding_cost() / unit,
      .lost_sale_cost = stock.lost_sale_cost() / unit,
      .backlog_cost = stock.backlog_cost() / unit,
      .max_backlog = std::max(stock.max_backlog() * unit, item.max_backlog()),
      .stock_capacity = stock.capacity() * unit,
      .has_service_target = stock.has_fill_rate()};
  plan.weekdays.assign(item.weekday_shares().begin(), item.weekday_shares().end());
  SetPeriods(model, plan);
  SetCarbonLimits(item.carbon(), plan);
  SetParts(item.parts(), carbon_price, plan);
  if (item.has_needs()) SetNeeds(item.needs(), plan);
  if (item.has_buying()) SetBuying(item.buying(), plan);
  const double saving =
      plan.remanufacture.yield * plan.NewUnitCost() - plan.remanufacture.unit_cost;
  if (plan.IsRemade())
    plan.cores.holding_cost =
        std::max(plan.cores.holding_cost, kLeastCoreInterest * saving / PeriodsPerYear(plan.span));
  SetGrids(plan);
  return plan;
}

void AddCostToGo(const v1::RecoveryModel& model, ItemPlan& plan, std::vector<SolvedStep>* solved) {
  const int covered = model.has_forecast() ? model.forecast().decided_periods()
                                           : static_cast<int>(plan.periods.size());
  StoreCostToGo(std::min(covered, kMostStoredPeriods), plan, solved,
                plan.carbon.surcharges.empty() ? 0 : model.start().price_level());
}

}  // namespace capstock
