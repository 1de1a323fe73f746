#include "offline/solve/recovery/min_max.h"

#include <algorithm>
#include <boost/math/distributions/normal.hpp>
#include <cmath>

namespace capstock {

double EconomicLot(double mean, double setup_cost, double holding_cost) {
  if (setup_cost == 0) return 0;
  return std::min(std::sqrt(2 * setup_cost * mean / std::max(holding_cost, 1e-300)), 200 * mean);
}

double LeastServiceMargin(const LotCycle& cycle) {
  // An order is placed once the period's expected loss passes what a period of the cycle costs.
  // With this factor on that cost, a third of the period's demand is then at stake.
  constexpr double kCycleFactor = 3;
  constexpr double kHoldingFactor = 1.8;  // On the one period for which every unit is held.
  if (cycle.rate <= 0) return 0;
  const double lot = std::max(cycle.lot, cycle.rate);
  const bool last_lots = cycle.demand_left < 2 * lot + (cycle.lead_time + 2) * cycle.rate;
  const double sold = last_lots ? std::min(lot, cycle.demand_left / 2) : lot;
  // What is left of the last lot is written off, so the units that sell must earn its cost too.
  const double written_off = last_lots ? cycle.unit_cost * std::max(lot / sold - 1, 1.0) : 0;
  const double lasts = std::min(lot, cycle.demand_left) / cycle.rate;
  return kCycleFactor *
             (cycle.setup_cost / sold + cycle.holding_cost * (lasts - 1) / 2 * lot / sold) +
         kHoldingFactor * cycle.holding_cost + written_off;
}

MinMax MinMax::Textbook(const Dynamics& dynamics, double mean, double sd, double service) {
  const double periods = dynamics.lead_time + 1;
  const int64_t min = std::llround(periods * mean + quantile(boost::math::normal(), service) * sd *
                                                        std::sqrt(periods));
  const double lot =
      EconomicLot(mean, dynamics.rates[Flow::kManufactureRuns], dynamics.rates[Flow::kHeld]);
  const int64_t room = dynamics.serviceable_capacity + std::llround(dynamics.lead_time * mean);
  return {std::min(min, room), std::min<int64_t>(min + std::llround(lot), room)};
}

Action MinMax::Follow(const Dynamics& dynamics, const PlantState& state) const {
  const Rules& rules = dynamics.rules;
  const int64_t position = state.serviceable + state.on_order;
  const int64_t wanted = position <= min ? std::clamp<int64_t>(max - position, 0, kMaxQuantity) : 0;
  const double price = dynamics.rates[Flow::kEmissions] + dynamics.prices[state.price_level].buy;
  const auto unit_cost = [&](Flow flow, const ProcessRules& process) {
    return dynamics.rates[flow] + price * ToDouble(process.emissions_per_unit);
  };
  const bool cheaper = unit_cost(Flow::kRemanufactured, rules.remanufacture) <
                       dynamics.yield() * unit_cost(Flow::kManufactured, rules.manufacture);
  const int64_t cores = std::min(CeilDiv(wanted * kOne, rules.yield), kMaxQuantity);
  Action action = rules.Repair({.remanufacture = cheaper ? cores : 0}, state.holdings());
  const int64_t good = action.remanufacture * rules.yield / kOne;
  const auto rest = static_cast<double>(wanted - good);
  action.manufacture = std::min(
      rules.manufacture.AtLeast(std::llround(std::ceil(rest / dynamics.make_yield))), kMaxQuantity);
  return rules.Repair(action, state.holdings());
}

}  // namespace capstock
