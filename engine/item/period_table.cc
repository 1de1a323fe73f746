#include "engine/item/period_table.h"

#include <cmath>

namespace capstock {
namespace {

// A core in a pile that outlasts the demand is taken to be kept for so many years.
constexpr double kYearsInSurplus = 0.5;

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
    Moments own = item.DemandIn(k);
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

PeriodTable::PeriodTable(const DatedItem& item, int period, int lead_time) {
  const ItemPlan& plan = item.plan();
  const Moments own = item.DemandIn(period);
  demand = static_cast<float>(own.mean);
  const Windows windows(item, period, lead_time);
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

  // Both as for a normal demand, whose density is about 1.6 times the chances of either side.
  const ByStock middle = Plus(equivalent, -plan.unit / 2);  // A demand just as large is half short.
  const ByStock lasting = before.AtMost(middle);
  const ByStock served = through.AtMost(middle);
  const auto mean = static_cast<float>(windows.before.mean);
  const auto variance = static_cast<float>(windows.before.variance);
  spread = Tabulate([&, own_variance = static_cast<float>(own.variance)](int i) {
    const float cut = variance * lasting[i] + stock[i] * (equivalent[i] - mean - stock[i]);
    return std::sqrt(std::min(std::max(cut, 0.0F), variance) + own_variance);
  });
  exposure = Tabulate([&](int i) { return 1.6F * served[i] * (1 - served[i]); });
}

// A unit that arrives for a waiting customer is shipped at once, and is not held.
double WaitingCost(const ItemPlan& plan) {
  const double unheld = plan.ShortestLeadTime() > 0 ? plan.holding_cost : 0;
  return std::max(plan.backlog_cost - unheld, plan.backlog_cost / 2);
}

ByStock PeriodTable::Costs(const ItemPlan& plan) const {
  const auto holding_cost = static_cast<float>(plan.holding_cost);
  const auto waiting_cost = static_cast<float>(WaitingCost(plan));
  const auto lost_sale_cost = static_cast<float>(plan.lost_sale_cost);
  return Tabulate([&](int i) {
    return holding_cost * held[i] + waiting_cost * waiting[i] + lost_sale_cost * lost[i] +
           late_cost[i];
  });
}

double SurplusCoreCost(const ItemPlan& plan) {
  const ItemPlan::Cores& cores = plan.cores;
  if (cores.levels.back() == cores.capacity) return cores.disposal_cost;
  return cores.holding_cost * kYearsInSurplus * PeriodsPerYear(plan.span);
}

CoreTable::CoreTable(const ItemPlan& plan, int period, double claim_cost)
    : next(plan.cores.levels.size()), cost(next.size()), disposed(next.size()) {
  const std::vector<double>& levels = plan.cores.levels;
  const auto count = static_cast<int>(levels.size());
  if (count == 1) {
    next[0][0] = 1;
    return;
  }
  const auto add = [&](double cores, double chance, int near, ByLevel& chances) {
    const auto [below, share] = PlaceOfCores(levels, cores, near);
    chances[below] += static_cast<float>(chance * (1 - share));
    if (share > 0) chances[below + 1] += static_cast<float>(chance * share);
  };
  const ItemPlan::Cores::Period flow = plan.CoresIn(period);
  std::array<std::pair<double, double>, Demand::kSliceChances.size()> returns{};
  ForEachSlice({flow.returns, flow.returns_variance}, plan.unit,
               [at = returns.begin()](double cores, double chance) mutable { *at++ = {cores, chance}; });
  const double surplus_cost = SurplusCoreCost(plan);
  ForEachSlice({flow.claims, flow.claims_variance}, plan.unit, [&](double claims, double weight) {
    for (int k = 0; k < count; ++k) {
      const double left = std::max(levels[k] - claims, 0.0);
      cost[k] += weight * claim_cost * std::max(claims - levels[k], 0.0);
      for (const auto& [returned, chance] : returns) {
        const double kept = std::min(left + returned, levels.back());
        const double surplus = left + returned - kept;
        cost[k] += weight * chance * (plan.cores.holding_cost * kept + surplus_cost * surplus);
        disposed[k] += weight * chance * surplus;
        add(kept, weight * chance, k, next[k]);
      }
    }
  });
}

}  // namespace capstock
