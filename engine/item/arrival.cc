#include "engine/item/arrival.h"

#include <cmath>
#include <span>

#include "engine/item/cost_to_go.h"
#include "engine/item/lateness.h"

namespace capstock {
namespace {

// Orders are priced at stocks that lie closest together near the period's demand and near the best
// stock to order up to. Each gap is this share of the distance to those, taken together, and no
// distance counts as less than a standard deviation of the demand, or half of one.
constexpr double kGapShare = 0.25;
constexpr int kMostLevelsBelowNeed = 14;
constexpr int kDoublingLevels = 5;  // The last ones, which only a planner's own order reaches.
// Today's claims of other items are weighed again when the orders are fitted together. Until then,
// one that is not met costs this share of a core's price, so that a tie goes to using the core.
constexpr double kTodaysClaimShare = 0.95;

// Roughly the best stock to order up to from `process`, if `next` is the cost-to-go by the stock
// left.
double BestLevel(const DatedItem& item, const Process& process, const DemandTable& demand,
                 const ByStock& next, const ByStock& delay_costs) {
  const ItemPlan& plan = item.plan();
  const ByStock left = Plus(demand.Leftovers(Plus(plan.stocks, -plan.stocks[0])), plan.stocks[0]);
  const ByStock held = demand.Leftovers(plan.stocks);
  const ByStock lost = demand.Shortfalls(Plus(plan.stocks, -plan.stocks[0]));
  const ByStock values = ValuesAt(next, PlacesAmong(plan.stocks, left));
  const double unit_cost = item.SupplyFrom(process, item.now()).unit_cost;
  ByStock further = delay_costs;  // And those to its parents.
  for (const auto& [depth, cost] : plan.component.steps) {
    const ByStock beyond = demand.Shortfalls(Plus(plan.stocks, depth));
    for (int i = 0; i < kStockPoints; ++i) further[i] += cost * std::max(beyond[i] - lost[i], 0.0F);
  }
  const ByStock costs = Tabulate([&](int i) {
    return unit_cost * plan.stocks[i] + further[i] + plan.holding_cost * held[i] +
           WaitingCost(plan) * (held[i] - left[i]) +
           plan.LostSaleCost(item.now() + plan.ShortestLeadTime()) * lost[i] + values[i];
  });
  return plan.stocks[std::ranges::min_element(costs) - costs.begin()];
}

ByStock LevelsToPrice(const DatedItem& item, const Arrival& arrival) {
  const ItemPlan& plan = item.plan();
  const int period = arrival.period;
  const CostToGo& next = arrival.next;
  const ByStock delay_costs = arrival.delay_costs.value_or(ByStock());
  const Windows windows(item, period, period - item.now());
  const double need = windows.own.mean;
  const double deviation = std::max(std::sqrt(windows.through.variance), 0.005 * need);
  const DemandTable demand({need, windows.through.variance, windows.own.least}, plan.unit);
  const bool makes = !plan.HasTwoLeadTimes() || !plan.Remakes(plan.ShortLead());
  const double made = std::max(
      makes ? BestLevel(item, plan.manufacture, demand, next.by_stock[0], delay_costs) : 0, need);
  const double remade =
      plan.IsRemade()
          ? std::max(BestLevel(item, plan.remanufacture, demand, next.by_stock.back(), delay_costs),
                     need)
          : made;
  const auto gap_at = [&](double level, double factor) {
    const auto distance = [&](double best) {
      return std::max(std::abs(level - best), deviation / 2 + (best - need) / 8);
    };
    const double from_best = std::min(distance(made), distance(remade));
    const double from_need = std::max(std::abs(level - need), deviation);
    return std::max(factor * kGapShare * from_need * from_best / (from_need + from_best + 1e-12),
                    plan.unit);
  };
  // Far lots need wider gaps, so that the levels reach them.
  const double widening =
      std::max(std::sqrt((std::max(made, remade) - need) / (deviation + plan.unit)) / 3, 1.0);
  std::array<double, kMostLevelsBelowNeed> below;
  int count = 0;
  for (double level = need; count < kMostLevelsBelowNeed && level > plan.stocks[0]; ++count)
    below[count] = level -= gap_at(level, 1 + count / 3.0);
  ByStock levels;
  std::ranges::transform(std::span(below).first(count), levels.rend() - count,
                         [](double one) { return static_cast<float>(one); });
  for (double level = need; count < kStockPoints; ++count) {
    levels[count] = static_cast<float>(level);
    level += count + kDoublingLevels + 3 < kStockPoints ? gap_at(level, std::min(widening, 4.0))
                                                        : std::max(level / 2, plan.unit);
  }
  // A customer order is met to the unit, so the level nearest above it moves to it.
  const auto ordered = static_cast<float>(item.CustomerOrders(period));
  if (const auto at = std::ranges::lower_bound(levels, ordered); ordered > 0 && at != levels.end())
    *at = ordered;
  return levels;
}

}  // namespace

Arrival::Arrival(const DatedItem& item, CostToGo after)
    : period(item.now() + item.plan().ShortestLeadTime()),
      moments(item.DemandIn(period)),
      demand(moments, item.plan().unit),
      next(std::move(after)) {
  const ItemPlan& plan = item.plan();
  if (plan.HasTwoLeadTimes()) long_lead.emplace(item, next);
  if (plan.IsRemade() && plan.Remakes(plan.ShortLead()))
    next = BeforeReturns(plan,
                         CoreTable(plan, item.CoresIn(item.now()),
                                   kTodaysClaimShare * plan.CoresIn(item.now()).price),
                         next);
  const NextPlaces places = NextPlacesOfStockLeft(item, period, plan.ShortestLeadTime());
  next_if_sure = next.by_stock;
  variances = VariancesOfStock(item, period, plan.ShortestLeadTime());
  for (ByStock& values : next.by_stock) values = MeanAt(values, places);
  next.SetSags(plan);
  if (!plan.buying.delays.empty() && plan.manufacture.lead_time == plan.ShortestLeadTime())
    delay_costs = CostsOfDelays(plan, period, OutcomesOfDelays(item, period));
  levels = LevelsToPrice(item, *this);
}

}  // namespace capstock
