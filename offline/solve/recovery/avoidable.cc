#include "offline/solve/recovery/avoidable.h"

#include <algorithm>
#include <boost/math/tools/minima.hpp>

namespace capstock {
namespace {

using enum Flow;

double HoldingOnArrival(const Dynamics& dynamics) {
  return std::min(dynamics.make_lead_time, dynamics.remake_lead_time) > 0 &&
                 dynamics.max_backlog == 0
             ? dynamics.rates[kHeld]
             : 0;
}

// With an allowance at `price`.
UnitValues ValuesAt(const Dynamics& dynamics, double demand, double returns, double price) {
  const auto unit_cost = [&](Flow flow, const ProcessRules& process) {
    return process.capacity == 0 ? HUGE_VAL
                                 : dynamics.rates[flow] + (dynamics.rates[kEmissions] + price) *
                                                              ToDouble(process.emissions_per_unit);
  };
  const double made =
      std::min(unit_cost(kManufactured, dynamics.rules.manufacture) / dynamics.make_yield,
               dynamics.rates[kLost] - HoldingOnArrival(dynamics));
  const double yield = dynamics.yield();
  const double remade =
      std::min(unit_cost(kRemanufactured, dynamics.rules.remanufacture) / yield, made);
  const double made_tonnes =
      ToDouble(dynamics.rules.manufacture.emissions_per_unit) / dynamics.make_yield;
  const double remade_tonnes =
      remade < made ? ToDouble(dynamics.rules.remanufacture.emissions_per_unit) / yield
                    : made_tonnes;
  if (yield * returns >= demand) return {.finished = remade, .finished_tonnes = remade_tonnes};
  return {made, yield * (made - remade), made_tonnes, yield * (made_tonnes - remade_tonnes)};
}

Price MeanOf(const std::vector<Price>& prices) {
  Price mean;
  for (const Price& price : prices) {
    mean.buy += price.buy / static_cast<double>(prices.size());
    mean.sell += price.sell / static_cast<double>(prices.size());
  }
  return mean;
}

}  // namespace

UnitValues UnitValuesOf(const Dynamics& dynamics, double demand, double returns) {
  return ValuesAt(dynamics, demand, returns, dynamics.prices[dynamics.start.price_level].buy);
}

double ForcedRemakingLoss(const Dynamics& dynamics) {
  if (dynamics.returned_capacity < kMaxQuantity || dynamics.rates[kReturned] == 0 ||
      dynamics.horizon > 0 || dynamics.rules.remanufacture.capacity == 0) {
    return 0;
  }
  const double remade =
      dynamics.Cost(dynamics.Act({.remanufacture = 1}, dynamics.start.price_level)) -
      dynamics.rates[kRemanufactureRuns];
  const double finished = UnitValuesOf(dynamics, /*demand=*/1, /*returns=*/0).finished;
  return std::max(remade - dynamics.yield() * finished, 0.0);
}

double UnavoidableCost(const Dynamics& dynamics, const UnitValues& values, const Flows& flows) {
  return (values.finished + HoldingOnArrival(dynamics)) * flows[kDemand] -
         values.returned * flows[kReturns];
}

double AvoidableCost(const Dynamics& dynamics, const Flows& flows) {
  const Rules& rules = dynamics.rules;
  const PlantState start = dynamics.horizon > 0 ? dynamics.start : PlantState();
  const double periods = std::max(dynamics.horizon, 1);
  const Price market = MeanOf(dynamics.prices);
  Flows net;
  net[kDemand] = std::max(flows[kDemand] - static_cast<double>(start.serviceable), 0.0);
  net[kReturns] = flows[kReturns] + static_cast<double>(start.returned);
  // Less the unavoidable cost if an allowance were worth `price`, which is a floor at any price.
  const auto avoidable = [&](double price) {
    const double trading = std::max(price - market.buy, 0.0) * ToDouble(rules.buy_limit) +
                           std::max(market.sell - price, 0.0) * ToDouble(rules.sell_limit);
    return dynamics.Cost(flows) + periods * (price * ToDouble(rules.grant) + trading) +
           price * ToDouble(start.allowances) -
           UnavoidableCost(dynamics, ValuesAt(dynamics, net[kDemand], net[kReturns], price), net);
  };
  if (rules.scheme != Scheme::kBank) return std::max(avoidable(market.buy), 0.0);
  const Fixed cleanest = std::min(
      rules.manufacture.emissions_per_unit > 0 ? rules.manufacture.emissions_per_unit : kMaxFixed,
      rules.remanufacture.emissions_per_unit > 0 ? rules.remanufacture.emissions_per_unit
                                                 : kMaxFixed);
  const double highest = market.buy + dynamics.rates[kLost] / ToDouble(cleanest);
  return std::max(boost::math::tools::brent_find_minima(avoidable, 0.0, highest, 26).second, 0.0);
}

}  // namespace capstock
