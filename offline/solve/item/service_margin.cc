#include "offline/solve/item/service_margin.h"

#include <algorithm>
#include <cmath>

#include "offline/solve/recovery/min_max.h"

namespace capstock {
namespace {

constexpr int kMostMarginsTried = 12;
// The search ends within this factor of the least margin, or within this share of the shortage.
constexpr double kNearLeastMargin = 1.05;
constexpr double kNearAllowedShortage = 0.9;
// A target is out of reach if it needs a margin of over so many times the cost of a unit with its
// hours, the least margin, and the holding for each unit short that the target allows.
constexpr double kHighestMarginFactor = 30;

// It is out of reach too if it needs a mean stock of over so many years' demand, a usual lot and so
// many single units. A forecast with that much spread is no ground for buying years of stock.
constexpr double kMostYearsHeld = 0.5;
constexpr double kSpareUnitsHeld = 5;

// `given` are the item's own costs, which are the least.
void SetMargin(const ItemPlan& given, double margin, ItemPlan& plan) {
  const double unit_cost = plan.NewUnitCost();
  plan.lost_sale_cost = std::max(unit_cost + margin, given.lost_sale_cost);
  // A unit that waits is not met from stock either, so it bears its part of the penalty.
  if (plan.max_backlog > 0) {
    plan.backlog_cost =
        given.backlog_cost + plan.lost_sale_cost - std::max(unit_cost, given.lost_sale_cost);
  }
}

// The most that a good unit costs in any period, with its hours.
double DearestUnit(const ItemPlan& plan) {
  double dearest = 0;
  for (const Process* process : {&plan.manufacture, &plan.remanufacture}) {
    const double lot = plan.UsualLot(*process, plan.In(0).demand) / process->yield;
    float price = 0;
    for (const Hours& hours : process->hours) price = std::max(price, hours.price);
    const double hours = process->run_periods * process->Load(lot) / lot;
    dearest = std::max(dearest, (process->unit_cost + price * hours) / process->yield);
  }
  return dearest;
}

}  // namespace

double LeastMargin(const ItemPlan& plan) {
  const int periods = std::clamp(static_cast<int>(plan.periods.size()) - 1, 1, 13);
  const double near = plan.TotalDemand(0, periods);
  const double lot = plan.UsualLot(plan.manufacture, near / periods);
  return LeastServiceMargin(
      {.rate = near / periods,
       .lot = lot,
       .setup_cost = plan.manufacture.setup_cost,
       .holding_cost = plan.holding_cost,
       .unit_cost = plan.NewUnitCost(),
       .lead_time = plan.LeadTime(),
       .demand_left = plan.ends ? plan.TotalDemand(0, static_cast<int>(plan.periods.size()))
                                : kLongestHolding * PeriodsPerYear(plan.span) * near / periods});
}

ServiceMargin MeetServiceTarget(double fill_rate, ItemPlan& plan, int price_level) {
  const ItemPlan given = {.lost_sale_cost = plan.lost_sale_cost, .backlog_cost = plan.backlog_cost};
  const double allowed = 1 - fill_rate;
  const double least =
      std::max({LeastMargin(plan), plan.lost_sale_cost - plan.NewUnitCost(), 1e-9});
  const double most =
      kHighestMarginFactor * std::max({DearestUnit(plan), least, plan.holding_cost / allowed});
  ItemProgram program(plan, price_level);
  // The shortage falls roughly as one over the margin.
  const auto excess = [allowed](const ServiceMargin& trial) {
    return std::log((trial.flows.ShortShare() + 1e-9) / ((1 + kNearAllowedShortage) / 2 * allowed));
  };
  std::optional<ServiceMargin> low;  // The highest that is too low, and the lowest that is not.
  std::optional<ServiceMargin> high;
  double margin = least;
  for (int tried = 0; tried < kMostMarginsTried; ++tried) {
    SetMargin(given, margin, plan);
    const ItemFlows flows = program.Run();
    const bool reached = flows.ShortShare() <= allowed;
    const bool hoards = flows.held > kMostYearsHeld * PeriodsPerYear(plan.span) * flows.demand +
                                         plan.UsualLot(plan.manufacture, flows.demand) +
                                         kSpareUnitsHeld * plan.unit;
    (reached || hoards ? high : low) = {margin, reached, flows};
    if (high &&
        (!low || (!hoards && reached && flows.ShortShare() >= kNearAllowedShortage * allowed) ||
         high->margin <= kNearLeastMargin * low->margin))
      break;
    if (!low || (!high && margin >= most)) break;
    if (high) {
      const double share =
          high->reached ? std::clamp(excess(*low) / (excess(*low) - excess(*high)), 0.15, 0.85)
                        : 0.5;
      margin = low->margin * std::pow(high->margin / low->margin, share);
    } else {
      margin = std::min(margin * std::exp(std::clamp(excess(*low), 0.1 * (tried + 1), 3.0)), most);
    }
  }
  const ServiceMargin found = high.value_or(low.value_or(ServiceMargin()));
  SetMargin(given, found.margin, plan);
  return found;
}

}  // namespace capstock
