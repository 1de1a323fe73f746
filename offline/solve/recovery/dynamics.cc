#include "offline/solve/recovery/dynamics.h"

#include <algorithm>
#include <numeric>

#include "capstock/v1/model.pb.h"
#include "offline/solve/recovery/yield.h"

namespace capstock {
namespace {

using enum Flow;

// Rounds down, so that 2/3 written out in full asks for 2 of 3 units rather than for all 3.
Fixed ToShare(double share) { return static_cast<Fixed>(share * kOne + 1e-3); }

ProcessRules RulesOf(const v1::Process& process) {
  const Fixed emissions = ToFixed(process.emissions_per_unit());
  return {
      .capacity = std::min<int64_t>(process.capacity(), kMaxFixed / std::max<Fixed>(emissions, 1)),
      .min_lot = process.min_lot(),
      .lot_multiple = process.has_lot_multiple() ? process.lot_multiple() : 1,
      .emissions_per_unit = emissions};
}

Rules RulesOf(const v1::RecoveryModel& model) {
  const v1::Carbon& carbon = model.carbon();
  const Fixed lot = carbon.has_lot() ? ToFixed(carbon.lot()) : kOne;
  return {
      .manufacture = RulesOf(model.manufacture()),
      .remanufacture = RulesOf(model.remanufacture()),
      .min_share = ToShare(model.remanufacture().min_share()),
      .scheme = carbon.has_bank_limit()                              ? Scheme::kBank
                : model.has_carbon() && !carbon.has_internal_price() ? Scheme::kPayAsEmitted
                                                                     : Scheme::kNone,
      .grant = ToFixed(carbon.grant()),
      .buy_limit = ToFixed(carbon.buy_limit()) / lot * lot,
      .sell_limit = ToFixed(carbon.sell_limit()) / lot * lot,
      .lot = lot,
      .sale_needs_cut = carbon.has_min_cut_to_sell(),
      .min_cut = ToShare(carbon.min_cut_to_sell()),
      .yield = model.remanufacture().has_yield() ? ToFixed(model.remanufacture().yield()) : kOne};
}

Flows RatesOf(const v1::RecoveryModel& model) {
  Flows rates;
  rates[kManufactured] = model.manufacture().unit_cost();
  rates[kRemanufactured] = model.remanufacture().unit_cost();
  rates[kManufactureRuns] = model.manufacture().setup_cost();
  rates[kRemanufactureRuns] = model.remanufacture().setup_cost();
  rates[kEmissions] = model.carbon().tax() + model.carbon().internal_price();
  rates[kPaid] = 1;
  rates[kLaterCost] = 1;
  rates[kReceived] = -1;
  rates[kBacklog] = model.serviceable().backlog_cost();
  rates[kLost] = model.serviceable().lost_sale_cost();
  rates[kHeld] = model.serviceable().holding_cost();
  rates[kDisposed] = model.returned().disposal_cost();
  rates[kReturned] = model.returned().holding_cost();
  return rates;
}

// A forecast is not known closely enough for every quantity to matter.
std::vector<Pmf> ByPeriod(const v1::RecoveryModel& model, bool has_single,
                          const v1::Distribution& single,
                          const google::protobuf::RepeatedPtrField<v1::Distribution>& list) {
  if (!list.empty()) return {list.begin(), list.end()};
  return {!has_single ? Pmf() : model.has_forecast() ? Pmf::Sketch(single) : Pmf(single)};
}

}  // namespace

Dynamics::Dynamics(const v1::RecoveryModel& model)
    : rules(RulesOf(model)),
      rates(RatesOf(model)),
      horizon(model.horizon()),
      periods(
          std::max({1, horizon, model.demand_by_period_size(), model.returns_by_period_size()})),
      make_lead_time(model.has_lead_time() ? model.lead_time() : 1),
      remake_lead_time(model.remanufacture().has_lead_time() ? model.remanufacture().lead_time()
                                                             : make_lead_time),
      lead_time(std::max(make_lead_time, remake_lead_time)),
      internal_price(model.carbon().internal_price()),
      serviceable_capacity(model.serviceable().capacity()),
      max_backlog(model.serviceable().max_backlog()),
      returned_capacity(model.returned().capacity()),
      bank_limit(ToFixed(model.carbon().bank_limit())),
      demand(ByPeriod(model, model.has_demand(), model.demand(), model.demand_by_period())),
      returns(ByPeriod(model, model.has_returns(), model.returns(), model.returns_by_period())),
      prices(PricesOf(model.carbon())),
      price_transitions(TransitionsOf(model.carbon())),
      start({.serviceable = model.start().serviceable(),
             .returned = model.start().returned(),
             .allowances = ToFixed(model.start().allowances()),
             .last_emissions = ToFixed(model.start().last_emissions()),
             .price_level = model.start().price_level()}) {
  start.pipeline.resize(std::max(lead_time - 1, 0));
  if (model.item().has_manufacture_yield()) make_yield = model.item().manufacture_yield();
  if (horizon > 0) charged_periods = horizon;
  if (model.has_forecast()) AddForecast(model);
}

void Dynamics::AddForecast(const v1::RecoveryModel& model) {
  const v1::Forecast& ahead = model.forecast();
  const Span span = PeriodNamed(ahead.period()).value_or(Span::kWeek);
  periods = ahead.decided_periods();
  const auto any_sketched = [](const auto& list) {
    return std::ranges::any_of(list, Pmf::IsSketched);
  };
  forecast = {.span = span,
              .first = PeriodOf(ParseIsoDay(ahead.first_day()).value_or(absl::CivilDay()), span),
              .periods = std::max(ahead.demand_size(), periods),
              .ends = ahead.ends(),
              .sketched = any_sketched(ahead.demand()) || any_sketched(ahead.returns()) ||
                          Pmf::IsSketched(model.demand()) || Pmf::IsSketched(model.returns()),
              .usual_demand = demand[0]};
  if (ahead.ends()) {
    demand = {Pmf()};
    charged_periods = ahead.demand_size();
  }
  const auto prepend = [](const auto& distributions, std::vector<Pmf>& pmfs) {
    std::vector<Pmf> first;
    std::ranges::transform(distributions, std::back_inserter(first), Pmf::Sketch);
    pmfs.insert(pmfs.begin(), std::move_iterator(first.begin()), std::move_iterator(first.end()));
  };
  prepend(ahead.demand(), demand);
  prepend(ahead.returns(), returns);
}

Dynamics Dynamics::LongRun() const {
  Dynamics steady = *this;
  if (!forecast) return steady;
  steady.demand = {forecast->usual_demand};
  steady.returns = {returns.back()};
  steady.periods = 1;
  steady.charged_periods = std::numeric_limits<int>::max();
  steady.forecast.reset();
  return steady;
}

double Dynamics::Cost(const Flows& flows) const {
  return std::transform_reduce(rates.values.begin(), rates.values.end(), flows.values.begin(), 0.0);
}

Flows Dynamics::Act(const Action& action, int price_level) const {
  const Fixed emissions = rules.Emissions(action.manufacture, action.remanufacture);
  const Fixed trade = rules.scheme == Scheme::kPayAsEmitted ? emissions : action.trade;
  Flows flows;
  flows[kManufactured] = static_cast<double>(action.manufacture);
  flows[kRemanufactured] = static_cast<double>(action.remanufacture);
  flows[kScrappedCores] = flows[kRemanufactured] * (1 - yield());
  flows[kManufactureRuns] = action.manufacture > 0 ? 1 : 0;
  flows[kRemanufactureRuns] = action.remanufacture > 0 ? 1 : 0;
  flows[kEmissions] = ToDouble(emissions);
  flows[kBought] = ToDouble(std::max<Fixed>(trade, 0));
  flows[kSold] = ToDouble(std::max<Fixed>(-trade, 0));
  flows[kPaid] = flows[kBought] * prices[price_level].buy;
  flows[kReceived] = flows[kSold] * prices[price_level].sell;
  return flows;
}

void Dynamics::Step(const Action& action, int64_t demanded, int64_t returned, PlantState& state,
                    Flows& flows, double luck) const {
  const auto count = [&flows](Flow flow, int64_t units) {
    flows[flow] += static_cast<double>(units);
  };
  const int64_t opening = state.serviceable + state.on_order;
  const int64_t good =
      rules.yield < kOne ? GoodCores(action.remanufacture, yield(), luck) : action.remanufacture;
  const int64_t good_new =
      make_yield < 1 ? GoodCores(action.manufacture, make_yield, luck) : action.manufacture;
  Flows acted = Act(action, state.price_level);
  acted[kScrappedCores] = static_cast<double>(action.remanufacture - good);
  flows.Add(acted);
  state.last_emissions = rules.Emissions(action.manufacture, action.remanufacture);
  if (rules.scheme == Scheme::kBank) {
    state.allowances =
        std::min(state.allowances + rules.grant + action.trade - state.last_emissions, bank_limit);
    flows[kAllowances] += ToDouble(state.allowances);
  }

  int64_t in_time = 0;  // For this period's demand.
  int64_t arriving = 0;
  if (!state.pipeline.empty()) {
    std::swap(arriving, state.pipeline.front());
    state.on_order -= arriving;
    std::rotate(state.pipeline.begin(), state.pipeline.begin() + 1, state.pipeline.end());
  }
  for (const auto& [takes, units] :
       {std::pair(make_lead_time, good_new), {remake_lead_time, good}}) {
    (takes == 0 ? in_time : takes == 1 ? arriving : state.pipeline[takes - 2]) += units;
    if (takes > 1) state.on_order += units;
  }
  const int64_t cover = state.serviceable + in_time;
  const int64_t shortage = std::max<int64_t>(demanded - cover, 0);
  const int64_t level = std::max(cover - demanded, -max_backlog) + arriving;
  state.serviceable = std::min(level, serviceable_capacity);
  count(kDemand, demanded);
  count(kBacklog, std::min(shortage, max_backlog));
  count(kLost, std::max<int64_t>(shortage - max_backlog, 0));
  count(kHeld, std::max<int64_t>(level, 0));
  count(kServiceable, std::max<int64_t>(state.serviceable, 0));
  count(kStockChange, state.serviceable + state.on_order - opening);

  const int64_t offered = state.returned - action.remanufacture + returned;
  state.returned = std::min(offered, returned_capacity);
  count(kReturned, state.returned);
  count(kReturns, returned);
  count(kDisposed, offered - state.returned);
}

Flows Dynamics::ExpectedShortage(int64_t period, int64_t cover) const {
  const Pmf& pmf = Demand(period);
  Flows flows;
  flows[kDemand] = pmf.mean();
  flows[kLost] = pmf.Excess(cover + max_backlog);
  flows[kBacklog] = pmf.Excess(cover) - flows[kLost];
  return flows;
}

Flows Dynamics::ExpectedIntake(int64_t period, int64_t left, int64_t capacity) const {
  const Pmf& pmf = Returns(period);
  Flows flows;
  flows[kDisposed] = pmf.Excess(capacity - left);
  flows[kReturns] = pmf.mean();
  flows[kReturned] = static_cast<double>(left) + pmf.mean() - flows[kDisposed];
  return flows;
}

}  // namespace capstock
