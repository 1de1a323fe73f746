#include "engine/item/cost_to_go.h"

#include <cmath>

#include "engine/item/projection.h"

namespace capstock {
namespace {

// In the far future, an order is placed at about this many standard deviations of safety stock.
constexpr double kUsualSafetyFactor = 1.5;

double MeanAt(const ByStock& values, const NextStock::Places& places) {
  double mean = 0;
  for (size_t i = 0; i < places.size(); ++i)
    mean += Demand::kSliceChances[i] * ValueAt(values, places[i]);
  return mean;
}

// Each step of a binary search waits for the one before, so several searches take their steps
// together.
template <size_t kCount>
std::array<float, kCount> PlacesAmong(const ByStock& stocks,
                                      const std::array<double, kCount>& wanted) {
  std::array<float, kCount> places;
  std::array<int, kCount> below{};
  for (size_t i = 0; i < kCount; ++i)
    places[i] = std::max(static_cast<float>(wanted[i]), stocks[0]);
#pragma GCC unroll 8
  for (int half = kStockPoints / 2; half > 0; half /= 2) {
#pragma GCC unroll 8
    for (size_t i = 0; i < kCount; ++i)
      below[i] += half * static_cast<int>(stocks[below[i] + half] <= places[i]);
  }
  for (size_t i = 0; i < kCount; ++i) {
    const int point = std::min(below[i], kStockPoints - 2);
    places[i] = static_cast<float>(point) +
                (places[i] - stocks[point]) / (stocks[point + 1] - stocks[point]);
  }
  return places;
}

// Reads a table by stock between its points, for stocks that never fall from one call to the next.
class RisingReader {
 public:
  RisingReader(const ByStock& stocks, const std::array<double, kStockPoints>& values)
      : stocks_(stocks), values_(values) {}

  double At(double stock) {
    while (below_ + 2 < kStockPoints && stocks_[below_ + 1] <= stock) ++below_;
    const double share = (stock - stocks_[below_]) / (stocks_[below_ + 1] - stocks_[below_]);
    return values_[below_] + share * (values_[below_ + 1] - values_[below_]);
  }
  // The first point above the last stock that was read, if there is one.
  int above() const { return below_ + 1; }
  // The point nearest to `stock`, which was the last to be read.
  int Nearest(double stock) const {
    return below_ + (2 * stock > stocks_[below_] + stocks_[below_ + 1] ? 1 : 0);
  }

 private:
  const ByStock& stocks_;
  const std::array<double, kStockPoints>& values_;
  int below_ = 0;
};

}  // namespace

float PlaceAmong(const ByStock& stocks, double stock) { return PlacesAmong<1>(stocks, {stock})[0]; }

struct NextStock::Windows {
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

  Moments before, through, after_news, news;
};

NextStock::NextStock(const DatedItem& item, int period) : NextStock(item, Windows(item, period)) {}

NextStock::NextStock(const DatedItem& item, const Windows& windows)
    : plan_(item.plan()),
      before_(windows.before),
      through_(windows.through, plan_.unit),
      after_news_(windows.after_news, plan_.unit),
      news_(Demand(windows.news, plan_.unit).Slices()) {}

NextStock::Places NextStock::PlacesAfter(double equivalent, double left) const {
  Demand::SliceMeans stocks;
  double mean = 0;
  for (size_t i = 0; i < stocks.size(); ++i) {
    stocks[i] = after_news_.Leftover(equivalent - news_[i]);
    mean += Demand::kSliceChances[i] * stocks[i];
  }
  // A unit costs far more to make than to hold, so the slices must not add or lose any in the mean.
  const double scale = mean > left ? left / mean : 1;
  const double shift = std::max(left - mean, 0.0) + plan_.stocks[0];
  for (double& stock : stocks) stock = stock * scale + shift;
  return PlacesAmong(plan_.stocks, stocks);
}

double NextStock::Later(double left, const ByStock& next) const {
  left -= plan_.stocks[0];
  // A backlog that is deeper than the grid has to be made, and waits for at least a period more.
  if (left < 0) return next[0] - left * (plan_.manufacture.unit_cost + plan_.backlog_cost);
  return MeanAt(next, PlacesAfter(through_.StockThatLeaves(left), left));
}

PeriodTable::PeriodTable(const DatedItem& item, int period) : demand(item.DemandIn(period).mean) {
  const ItemPlan& plan = item.plan();
  const NextStock later(item, period);
  const Demand before(later.before_, plan.unit);
  const double backlog = -plan.stocks[0];
  const double own_variance = item.DemandIn(period).variance;
  for (int i = 0; i < kStockPoints; ++i) {
    const double stock = plan.stocks[i] + backlog;
    const double equivalent = before.StockThatLeaves(stock);
    const double left = std::clamp(later.through_.Leftover(equivalent), stock - demand, stock);
    const double on_hand = backlog > 0 ? later.through_.Leftover(equivalent - backlog) : left;
    held[i] = static_cast<float>(on_hand);
    waiting[i] = static_cast<float>(std::max(backlog - left + on_hand, 0.0));
    lost[i] = static_cast<float>(demand - (stock - left));
    next[i] = later.PlacesAfter(equivalent, left);
    // Both as for a normal demand, whose density is about 1.6 times the chances of either side.
    const double middle = equivalent - plan.unit / 2;  // A demand just as large is half short.
    const double variance = later.before_.variance * before.AtMost(middle) +
                            stock * (equivalent - later.before_.mean - stock);
    spread[i] = static_cast<float>(
        std::sqrt(std::clamp(variance, 0.0, later.before_.variance) + own_variance));
    const double served = later.through_.AtMost(middle);
    exposure[i] = static_cast<float>(1.6 * served * (1 - served));
  }
}

ByStock StepBack(const ItemPlan& plan, const PeriodTable& table, const Supply& supply,
                 double receipt, const ByStock& next, ByStock* orders) {
  const ByStock& stocks = plan.stocks;
  std::array<double, kStockPoints> stocked;  // The cost-to-go once the order has arrived.
  for (int i = 0; i < kStockPoints; ++i) {
    stocked[i] = Outcome{table.held[i], table.waiting[i], table.lost[i]}.Cost(plan) +
                 MeanAt(next, table.next[i]);
  }
  // The best stock to order up to, among those from each on.
  std::array<int, kStockPoints> best_from;
  const auto total = [&](int i) { return stocked[i] + supply.unit_cost * stocks[i]; };
  for (int i = kStockPoints - 1, best = i; i >= 0; --i) {
    if (stocks[best] > plan.stock_capacity || total(i) <= total(best)) best = i;
    best_from[i] = best;
  }

  const double mismatch_cost =
      std::max(plan.lost_sale_cost - supply.unit_cost, 0.0) + plan.holding_cost;
  RisingReader idle(stocks, stocked);
  RisingReader least(stocks, stocked);
  RisingReader most(stocks, stocked);
  std::array<double, kStockPoints> values;
  for (int i = 0; i < kStockPoints; ++i) {
    const double stock = stocks[i] + receipt;
    double order = 0;
    values[i] = HUGE_VAL;
    // `later` takes the stock at `level` to be as unsure as if nothing had just arrived.
    const auto consider = [&](double units, double later, int level) {
      const double surer = std::max(table.spread[level] - table.spread[i], 0.0F);
      const double cost =
          supply.Cost(units) + later - mismatch_cost * table.exposure[level] * surer;
      if (cost < values[i]) values[i] = cost, order = units;
    };
    const auto consider_lot = [&](double units, RisingReader& reader) {
      const double later = reader.At(stock + units);
      consider(units, later, reader.Nearest(stock + units));
    };
    consider_lot(0, idle);
    if (supply.most > 0 && stock + supply.least < stocks.back()) {
      consider_lot(supply.least, least);
      const int level = best_from[least.above()];
      const double units = stocks[level] - stock;
      units <= supply.most ? consider(units, stocked[level], level)
                           : consider_lot(supply.most, most);
    }
    if (orders != nullptr) (*orders)[i] = static_cast<float>(order);
  }
  // Relative to an empty shelf, near which single precision then suffices.
  const double empty = values[std::min<int>(PlaceAmong(stocks, 0), kStockPoints - 1)];
  ByStock relative;
  for (int i = 0; i < kStockPoints; ++i)
    relative[i] = static_cast<float>(std::clamp(values[i] - empty, -1e30, 1e30));
  return relative;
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
    values[i] = static_cast<float>(std::clamp(value, -1e30, 1e30));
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
