#include "engine/item/period_table.h"

#include <cmath>

#include "engine/item/lateness.h"

namespace capstock {
namespace {

// A core in a pile that outlasts the demand is taken to be kept for so many years.
constexpr double kYearsInSurplus = 0.5;
// A stock's spread is measured at a safety stock of so many standard deviations.
constexpr double kUsualSafety = 1.3;
// That measure is flat among the lowest stocks. So this share of one that always rises is added.
constexpr float kRisingShare = 0.15F;

// `equivalent` are the stocks which, if they were all on hand when the period's order is placed,
// would leave `left`. Both count from the deepest backlog.
NextPlaces PlacesAfterNews(const ItemPlan& plan, const Windows& windows, const ByStock& equivalent,
                           const ByStock& left) {
  const Demand::SliceMeans news = Demand(windows.news, plan.unit).Slices();
  const DemandTable after_news(windows.after_news, plan.unit);
  NextPlaces next;
  ByStock mean{};
  for (size_t slice = 0; slice < next.size(); ++slice) {
    next[slice] = after_news.Leftovers(Plus(equivalent, -news[slice]));
    const auto chance = static_cast<float>(Demand::kSliceChances[slice]);
    for (int i = 0; i < kStockPoints; ++i) mean[i] += chance * next[slice][i];
  }
  // A unit costs far more to make than to hold, so the slices must not add or lose any in the mean.
  const ByStock scale = Tabulate([&](int i) { return mean[i] > left[i] ? left[i] / mean[i] : 1; });
  const ByStock shift =
      Tabulate([&](int i) { return std::max(left[i] - mean[i], 0.0F) + plan.stocks[0]; });
  for (ByStock& stocks : next) {
    stocks =
        PlacesAmong(plan.stocks, Tabulate([&](int i) { return stocks[i] * scale[i] + shift[i]; }));
  }
  return next;
}

// Of the units that are ordered for a period, the share that is expected to fail.
double FailingShare(const ItemPlan& plan, int period) {
  const ItemPlan::Cores::Period cores = plan.CoresIn(period);
  const double yield = plan.remanufacture.yield;
  const double remade = std::clamp<double>(
      yield * (cores.returns - cores.claims) / (plan.In(period).demand + 1e-9), 0, 1);
  return std::lerp(1 - plan.manufacture.yield, 1 - yield, plan.IsRemade() ? remade : 0);
}

// Calls visit(quantity, chance) for each slice of a distribution.
template <typename Visit>
void ForEachSlice(const Moments& moments, double unit, Visit visit) {
  if (moments.mean == 0) return visit(0.0, 1.0);
  const Demand::SliceMeans means = Demand(moments, unit).Slices();
  for (size_t slice = 0; slice < means.size(); ++slice)
    visit(means[slice], Demand::kSliceChances[slice]);
}

}  // namespace

ByStock MeanAt(const ByStock& values, const NextPlaces& places) {
  ByStock mean{};
  for (size_t slice = 0; slice < places.size(); ++slice) {
    const ByStock own = ValuesAt(values, places[slice]);
    const auto chance = static_cast<float>(Demand::kSliceChances[slice]);
    for (int i = 0; i < kStockPoints; ++i) mean[i] += chance * own[i];
  }
  return mean;
}

Windows::Windows(const DatedItem& item, int period, int lead_time) {
  const ItemPlan& plan = item.plan();
  const int placed = period - lead_time;
  for (int k = std::max(placed, item.now()); k <= period; ++k) {
    own = item.DemandIn(k);
    // Units that fail make the stock as uncertain as so much more variance of demand would. What
    // comes out good is known once an order is started, so only the period's own order adds any.
    if (k == period) own.variance += FailingShare(plan, k) * own.mean * plan.unit;
    if (k < period) before += own;
    through += own;
    (k == placed ? news : after_news) += own;
  }
}

NextPlaces NextPlacesOfStockLeft(const DatedItem& item, int period, int lead_time) {
  const ItemPlan& plan = item.plan();
  const Windows windows(item, period, lead_time);
  const ByStock left = Plus(plan.stocks, -plan.stocks[0]);
  const ByStock equivalent = DemandTable(windows.through, plan.unit).StocksThatLeave(left);
  return PlacesAfterNews(plan, windows, equivalent, left);
}

ByStock VariancesOfStock(const DatedItem& item, int period, int lead_time) {
  const ItemPlan& plan = item.plan();
  const Moments demand = Windows(item, period, lead_time).before;
  const DemandTable before(demand, plan.unit);
  const ByStock stock = Plus(plan.stocks, -plan.stocks[0]);
  const ByStock equivalent = before.StocksThatLeave(stock);
  // As for a normal demand. One that is just as large as the stock counts as half short.
  const ByStock lasting = before.AtMost(Plus(equivalent, -plan.unit / 2));
  return Tabulate([&](int i) {
    const double cut =
        demand.variance * lasting[i] + stock[i] * (equivalent[i] - demand.mean - stock[i]);
    return std::clamp(cut, 0.0, demand.variance);
  });
}

PeriodTable::PeriodTable(const DatedItem& item, int arrival, int lead_time) : period(arrival) {
  const ItemPlan& plan = item.plan();
  const Windows windows(item, period, lead_time);
  demand = static_cast<float>(windows.own.mean);
  const auto deviation = static_cast<float>(std::sqrt(windows.through.variance));
  const DemandTable before(windows.before, plan.unit);
  const DemandTable through(windows.through, plan.unit);
  const float backlog = -plan.stocks[0];
  const ByStock stock = Plus(plan.stocks, backlog);
  const ByStock equivalent = before.StocksThatLeave(stock);
  ByStock left = through.Leftovers(equivalent);
  left = Tabulate([&](int i) { return std::min(std::max(left[i], stock[i] - demand), stock[i]); });
  held = backlog > 0 ? through.Leftovers(Plus(equivalent, -backlog)) : left;
  waiting = Tabulate([&](int i) { return std::max(backlog - left[i] + held[i], 0.0F); });
  lost = Tabulate([&](int i) { return left[i] - (stock[i] - demand); });
  next = PlacesAfterNews(plan, windows, equivalent, left);
  if (const auto cost = static_cast<float>(item.LateCost(period)); cost > 0) {
    const auto ordered = static_cast<float>(item.CustomerOrders(period));
    const ByStock spare = before.Leftovers(Plus(equivalent, -ordered));
    late_cost =
        Tabulate([&](int i) { return cost * std::max(ordered - stock[i] + spare[i], 0.0F); });
  }

  for (const auto& [depth, cost] : plan.component.steps) {
    if (depth >= backlog) break;
    const ByStock above = through.Leftovers(Plus(equivalent, depth - backlog));
    for (int i = 0; i < kStockPoints; ++i)
      late_cost[i] += cost * std::max(backlog - depth - left[i] + above[i], 0.0F);
  }
  if (!plan.buying.delays.empty() && lead_time == plan.manufacture.lead_time)
    delayed = std::make_shared<Outcomes>(OutcomesOfDelays(item, period));
  next_if_sure = PlacesAmong(plan.stocks, Plus(left, -backlog));
  if (windows.before.variance == 0) return;
  const double usual = demand + kUsualSafety * deviation;
  const Demand::SliceMeans demands = Demand(windows.own, plan.unit).Slices();
  for (size_t slice = 0; slice < demands.size(); ++slice) {
    const ByStock needed = Plus(stock, demands[slice] - usual);
    const ByStock spare =
        before.Leftovers(Tabulate([&](int i) { return equivalent[i] - needed[i]; }));
    const auto chance = static_cast<float>(Demand::kSliceChances[slice]);
    const auto lacking = static_cast<float>(demands[slice] - usual);
    for (int i = 0; i < kStockPoints; ++i)
      spread[i] += needed[i] > 0 ? chance * (lacking + spare[i]) : 0;
  }
  const DemandTable alone(windows.own, plan.unit);
  const float range = std::max(spread.back() - spread[0], 0.01F * deviation);
  spread = Tabulate([&, sure = spread[0]](int i) {
    return std::max(spread[i] - sure, 0.0F) / range +
           kRisingShare * stock[i] / (stock[i] + deviation);
  });
  const ByStock surely_lost = alone.Shortfalls(stock);
  more_lost = Tabulate([&](int i) { return std::max(lost[i] - surely_lost[i], 0.0F); });
  short_if_sure = backlog > 0 ? alone.Shortfalls(plan.stocks) : surely_lost;
  if (backlog == 0) return;
  more_waiting = Tabulate([&](int i) {
    return std::max(waiting[i] + lost[i] - short_if_sure[i], 0.0F) - more_lost[i];
  });
}

ByStock PeriodTable::MostExposed(const ItemPlan& plan, const ByStock& units,
                                 const ByStock& places) const {
  const ByStock alone =
      ValuesAt(short_if_sure, PlacesAmong(plan.stocks, Plus(units, plan.stocks[0])));
  const ByStock usual =
      ValuesAt(Tabulate([&](int i) { return more_lost[i] + more_waiting[i]; }), places);
  return Tabulate(
      [&](int i) { return alone[i] < usual[i] ? std::max(alone[i], 0.0F) / usual[i] : 1; });
}

// A unit that arrives for a waiting customer is shipped at once, and is not held.
double WaitingCost(const ItemPlan& plan) {
  const double unheld = plan.ShortestLeadTime() > 0 ? plan.holding_cost : 0;
  return std::max(plan.backlog_cost - unheld, plan.backlog_cost / 2);
}

ByStock PeriodTable::Costs(const ItemPlan& plan) const {
  const auto holding_cost = static_cast<float>(plan.holding_cost);
  const auto waiting_cost = static_cast<float>(WaitingCost(plan));
  const auto lost_sale_cost = static_cast<float>(plan.LostSaleCost(period));
  ByStock costs = Tabulate([&](int i) {
    return holding_cost * held[i] + waiting_cost * waiting[i] + lost_sale_cost * lost[i] +
           late_cost[i];
  });
  if (!delayed) return costs;
  const ByStock more = CostsOfDelays(plan, period, *delayed);
  return Tabulate([&](int i) { return costs[i] + more[i]; });
}

// Each unit more that is short is also one more that is held, and one that is lost is left for
// later.
ByStock PeriodTable::CostsOfSpread(const ItemPlan& plan, const ByStock& values,
                                   const ByStock& later) const {
  const ByStock if_sure = ValuesAt(values, next_if_sure);
  const auto waiting_cost = static_cast<float>(WaitingCost(plan) + plan.holding_cost);
  const auto lost_sale_cost = static_cast<float>(plan.LostSaleCost(period) + plan.holding_cost);
  const auto least = static_cast<float>(1e-3 * plan.unit);
  ByStock costs;
  costs[0] = 0;
  for (int i = 1; i < kStockPoints; ++i) {
    const float more_left = held[i] - waiting[i] - (held[i - 1] - waiting[i - 1]);
    const float worth = (later[i - 1] - later[i]) / std::max(more_left, least);
    costs[i] = waiting_cost * more_waiting[i] +
               std::max(lost_sale_cost - worth, 0.0F) * more_lost[i] + later[i] - if_sure[i];
  }
  return costs;
}

double SurplusCoreCost(const ItemPlan& plan) {
  const ItemPlan::Cores& cores = plan.cores;
  if (cores.levels.back() == cores.capacity) return cores.disposal_cost;
  return cores.holding_cost * kYearsInSurplus * PeriodsPerYear(plan.span);
}

CoreTable::CoreTable(const ItemPlan& plan, const ItemPlan::Cores::Period& flow, double claim_cost)
    : next(plan.cores.levels.size()),
      between(next.size()),
      cost(next.size()),
      disposed(next.size()) {
  const std::vector<double>& levels = plan.cores.levels;
  const auto count = static_cast<int>(levels.size());
  if (count == 1) {
    next[0][0] = 1;
    return;
  }
  // Each slice of the returns leads to no lower a level from a higher one.
  std::array<int, Demand::kSliceChances.size()> reached{};
  const auto add = [&](double cores, double chance, int from, int& near) {
    const auto [below, share] = PlaceOfCores(levels, cores, near);
    near = below;
    next[from][below] += static_cast<float>(chance * (1 - share));
    if (share > 0) next[from][below + 1] += static_cast<float>(chance * share);
    between[from][below] += static_cast<float>(chance * share * (1 - share));
  };
  std::array<std::pair<double, double>, Demand::kSliceChances.size()> returns{};
  ForEachSlice({flow.returns, flow.returns_variance}, plan.unit,
               [at = returns.begin()](double cores, double chance) mutable {
                 *at++ = {cores, chance};
               });
  const double surplus_cost = SurplusCoreCost(plan);
  ForEachSlice({flow.claims, flow.claims_variance}, plan.unit, [&](double claims, double weight) {
    for (int k = 0; k < count; ++k) {
      const double left = std::max(levels[k] - claims, 0.0);
      cost[k] += weight * claim_cost * std::max(claims - levels[k], 0.0);
      for (size_t slice = 0; slice < returns.size(); ++slice) {
        const auto [returned, chance] = returns[slice];
        const double kept = std::min(left + returned, levels.back());
        const double surplus = left + returned - kept;
        cost[k] += weight * chance * (plan.cores.holding_cost * kept + surplus_cost * surplus);
        disposed[k] += weight * chance * surplus;
        add(kept, weight * chance, k, reached[slice]);
      }
    }
  });
}

}  // namespace capstock
