#include "engine/item/cost_to_go.h"

#include <cmath>

namespace capstock {
namespace {

// In the far future, an order is placed at about this many standard deviations of safety stock.
constexpr double kUsualSafetyFactor = 1.5;

// Values are kept within this, so that sums of them stay finite.
constexpr float kLargestValue = 1e30F;

ByStock MeanAt(const ByStock& values, const NextPlaces& places) {
  ByStock mean{};
  for (size_t slice = 0; slice < places.size(); ++slice) {
    const ByStock own = ValuesAt(values, places[slice]);
    const auto chance = static_cast<float>(Demand::kSliceChances[slice]);
    for (int i = 0; i < kStockPoints; ++i) mean[i] += chance * own[i];
  }
  return mean;
}

ByStock Plus(const ByStock& stocks, double units) {
  return Tabulate([&, more = static_cast<float>(units)](int i) { return stocks[i] + more; });
}

// The demand from the period in which the order for `period` is placed: up to `period`, through it,
// in that first period alone, which is the news, and through `period` without the news.
struct Windows {
  Windows(const DatedItem& item, int period) {
    const ItemPlan& plan = item.plan();
    const int placed = period - item.UsualLeadTime();
    for (int k = std::max(placed, item.now()); k <= period; ++k) {
      Moments own = item.DemandIn(k);
      // Cores that fail make the stock as uncertain as so much more variance of demand would.
      own.variance += plan.cores.share * (own.mean - own.least) * (1 - plan.yield) * plan.unit;
      if (k < period) before += own;
      through += own;
      (k == placed ? news : after_news) += own;
    }
  }

  Moments before, through, news, after_news;
};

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

// By stock: the cheapest of the plan's stocks that a valid lot could raise it to.
// `stocked` is the cost-to-go once the order has arrived, and `lowest` the places that the smallest
// lot reaches.
ByStock BestLevels(const ItemPlan& plan, const ByStock& stocked, float unit_cost,
                   const ByStock& lowest) {
  const ByStock total = Tabulate([&](int i) { return stocked[i] + unit_cost * plan.stocks[i]; });
  ByStock best_from;  // Among the stocks from each on.
  float best = HUGE_VALF;
  float least = HUGE_VALF;
  for (int i = kStockPoints - 1; i >= 0; --i) {
    if (total[i] <= least) best = plan.stocks[i];
    if (plan.stocks[i] <= plan.stock_capacity) least = std::min(least, total[i]);
    best_from[i] = best;
  }
  return Tabulate([&](int i) {
    return best_from[lowest[i] < kStockPoints - 2 ? static_cast<int>(lowest[i]) + 1
                                                  : kStockPoints - 1];
  });
}

}  // namespace

ByStock LaterByStockLeft(const DatedItem& item, int period, const ByStock& next) {
  const ItemPlan& plan = item.plan();
  const Windows windows(item, period);
  const ByStock left = Plus(plan.stocks, -plan.stocks[0]);
  const ByStock equivalent = DemandTable(windows.through, plan.unit).StocksThatLeave(left);
  return MeanAt(next, PlacesAfterNews(plan, windows, equivalent, left));
}

PeriodTable::PeriodTable(const DatedItem& item, int period) {
  const ItemPlan& plan = item.plan();
  const Moments own = item.DemandIn(period);
  demand = static_cast<float>(own.mean);
  const Windows windows(item, period);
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

ByStock StepBack(const ItemPlan& plan, const PeriodTable& table, const Supply& supply,
                 double receipt, const ByStock& next, ByStock* orders) {
  const auto holding_cost = static_cast<float>(plan.holding_cost);
  const auto backlog_cost = static_cast<float>(plan.backlog_cost);
  const auto lost_sale_cost = static_cast<float>(plan.lost_sale_cost);
  const auto unit_cost = static_cast<float>(supply.unit_cost);
  const auto setup_cost = static_cast<float>(supply.setup_cost);
  ByStock stocked = MeanAt(next, table.next);  // The cost-to-go once the order has arrived.
  for (int i = 0; i < kStockPoints; ++i) {
    stocked[i] += holding_cost * table.held[i] + backlog_cost * table.waiting[i] +
                  lost_sale_cost * table.lost[i] + table.late_cost[i];
  }
  // `stocked` takes the stock at each place to be as unsure as if nothing had just arrived.
  const float mismatch_cost = std::max(lost_sale_cost - unit_cost, 0.0F) + holding_cost;
  const auto later_at = [&](const ByStock& places) {
    const ByStock later = ValuesAt(stocked, places);
    const ByStock within =
        Tabulate([&](int i) { return std::min<float>(places[i], kStockPoints - 1); });
    const ByStock spread = ValuesAt(table.spread, within);
    const ByStock exposure = ValuesAt(table.exposure, within);
    return Tabulate([&](int i) {
      return later[i] - mismatch_cost * exposure[i] * std::max(spread[i] - table.spread[i], 0.0F);
    });
  };

  const ByStock stocks = Plus(plan.stocks, receipt);
  ByStock values = receipt > 0 ? later_at(PlacesAmong(plan.stocks, stocks)) : stocked;
  ByStock best{};
  if (supply.most > 0) {
    const auto least = static_cast<float>(supply.least);
    const auto most = static_cast<float>(supply.most);
    const float room = plan.stocks.back() - least;
    const auto consider = [&](const ByStock& units, const ByStock& places) {
      const ByStock later = later_at(places);
      for (int i = 0; i < kStockPoints; ++i) {
        const float cost =
            stocks[i] < room ? setup_cost + units[i] * unit_cost + later[i] : HUGE_VALF;
        best[i] = cost < values[i] ? units[i] : best[i];
        values[i] = std::min(values[i], cost);
      }
    };
    const ByStock lowest = PlacesAmong(plan.stocks, Plus(stocks, least));
    consider(Tabulate([least](int /*i*/) { return least; }), lowest);
    ByStock levels = BestLevels(plan, stocked, unit_cost, lowest);
    levels = Tabulate([&](int i) { return std::min(levels[i], stocks[i] + most); });
    consider(Tabulate([&](int i) { return levels[i] - stocks[i]; }),
             PlacesAmong(plan.stocks, levels));
  }
  if (orders != nullptr) *orders = best;
  // Relative to an empty shelf, near which single precision then suffices.
  const float empty = values[std::min<int>(PlaceAmong(plan.stocks, 0), kStockPoints - 1)];
  return Tabulate(
      [&](int i) { return std::min(kLargestValue, std::max(-kLargestValue, values[i] - empty)); });
}

ByStock StepBack(const DatedItem& item, int period, const ByStock& next) {
  return StepBack(item.plan(), PeriodTable(item, period), item.SupplyFor(period),
                  item.Receipt(period), next);
}

ByStock FarCostToGo(const DatedItem& item, int period) {
  const ItemPlan& plan = item.plan();
  const int year = PeriodsPerYear(plan.span);
  // Stock sells as forecast for a year, and after that at that year's mean.
  const double rate = std::max(plan.TotalDemand(period, year) / year, 1e-9);
  const Supply supply = item.SupplyFor(ItemPlan::kMostPeriods);  // On the terms that last.
  const double worth =
      supply.most > 0 ? std::min(supply.unit_cost, plan.lost_sale_cost) : plan.lost_sale_cost;
  // What a period of making such lots costs, or of losing the sales if that is less.
  const double lot = std::max(plan.UsualLot(plan.manufacture, rate), supply.least);
  const double lasts = std::min(lot / rate, kLongestHolding * year);
  const double never_sold = lot - lasts * rate;
  const double cycle_cost = std::min((supply.setup_cost + worth * never_sold) / lasts +
                                         plan.holding_cost * (lot + never_sold - rate) / 2,
                                     (plan.lost_sale_cost - worth) * rate);
  const ItemPlan::Period& first = plan.In(period);
  const double reorder_point =
      first.demand + kUsualSafetyFactor * std::sqrt(first.variance * (item.UsualLeadTime() + 1.0));
  int ahead = 0;
  double sold = 0;    // Before that period.
  double waited = 0;  // The periods for which those units were held, in all.
  ByStock values;
  for (int i = 0; i < kStockPoints; ++i) {
    const double stock = plan.stocks[i];
    double value = plan.lost_sale_cost * std::max(-stock, 0.0);
    if (!plan.HasEndedBy(period)) {
      // Each unit saves making one. Those above the reorder point put off the next lots, and are
      // held until they sell.
      const double spare = std::max(stock - reorder_point, 0.0);
      for (; ahead < year && sold + plan.In(period + ahead).demand <= spare; ++ahead) {
        sold += plan.In(period + ahead).demand;
        waited += plan.In(period + ahead).demand * (ahead + 0.5);
      }
      const double pace = ahead < year ? plan.In(period + ahead).demand : rate;
      const double rest = spare - sold;
      const double selling = std::min(rest / pace, kLongestHolding * year);
      const double unsold = rest - selling * pace;
      value = -worth * (stock - unsold) - cycle_cost * (ahead + selling) +
              plan.holding_cost * (waited + rest * ahead + selling * (rest + unsold) / 2);
    }
    values[i] = static_cast<float>(std::clamp<double>(value, -kLargestValue, kLargestValue));
  }
  return values;
}

int FarPeriod(const DatedItem& item, int period) {
  const ItemPlan& plan = item.plan();
  const int changed = item.LastChange() + item.UsualLeadTime() + 1;
  const int far = std::max(period, changed) + plan.lookahead;
  return plan.ends ? std::max<int>(std::ssize(plan.periods) - 1, period) : far;
}

ByStock CostToGoAfterArrival(const DatedItem& item) {
  const ItemPlan& plan = item.plan();
  const int first_stored = plan.LeadTime() + 1;
  const int wanted = item.now() + first_stored;
  int period = std::max(wanted, item.LastChange() + 1);
  const bool stored = period - first_stored < std::ssize(plan.cost_to_go);
  if (!stored) period = FarPeriod(item, wanted);
  ByStock values = stored ? plan.cost_to_go[period - first_stored] : FarCostToGo(item, period);
  while (period > wanted) values = StepBack(item, --period, values);
  return values;
}

}  // namespace capstock
