#include "engine/item/grids.h"

#include <cmath>

namespace capstock {
namespace {

// The grid of stocks reaches so many periods' demand, and so many usual lots, beyond a safety
// stock.
constexpr int kPeriodsOnGrid = 30;
constexpr double kLotsOnGrid = 2.5;
// The levels of cores lie evenly up to about this share of a lot, and in proportion from there.
constexpr double kEvenShareOfLot = 0.6;

// Costs bend most near an empty shelf and near a period's demand. So the stocks lie closest
// together at those two, and further apart in proportion from there.
void SetStocks(ItemPlan& plan, int now) {
  const int lead_time = plan.LeadTime();
  double deviation = 0;
  double peak = 0;
  double total = 0;
  // A component may be needed in a few large lots, and only once its parents' stock is gone.
  const int count = lead_time + (plan.IsComponent() ? 2 : 1) * kPeriodsOnGrid;
  for (int t = 0; t < count; ++t) {
    const ItemPlan::Period& period = plan.In(now + t);
    const double demand = std::max(period.demand, period.customer_orders);
    deviation = std::max(deviation, std::sqrt(period.variance * (lead_time + 1.0)));
    peak = std::max(peak, demand);
    total += t >= lead_time && t < lead_time + kPeriodsOnGrid ? demand : 0;
  }
  const double lot =
      std::max(plan.UsualLot(plan.manufacture, peak), plan.UsualLot(plan.remanufacture, peak));
  const double highest = total + kLotsOnGrid * lot + 5 * deviation + 4 * plan.unit;
  const double deepest = std::min(
      plan.max_backlog, (lead_time + 3) * peak + lot + 5 * deviation +
                            (plan.component.steps.empty() ? 0 : plan.component.steps.back().depth));
  const ItemPlan::Period& first = plan.In(now + lead_time);
  const double scale = std::max({std::sqrt(first.variance * (plan.ShortestLeadTime() + 1.0)),
                                 first.demand / 16.0, highest / 2000, plan.unit});
  // The stocks are evenly spaced in this function.
  const auto rank = [&](double stock) {
    return std::asinh(stock / scale) + std::asinh((stock - first.demand) / scale);
  };
  const auto slope = [&](double stock) {
    return 1 / std::hypot(stock, scale) + 1 / std::hypot(stock - first.demand, scale);
  };
  const double low = rank(-deepest);
  const double high = rank(highest);
  double stock = -deepest;
  for (int i = 0; i < kStockPoints; ++i) {
    const double wanted = std::lerp(low, high, i / (kStockPoints - 1.0));
    for (int newton = 0; newton < 2 && i > 0; ++newton)
      stock += (wanted - rank(stock)) / slope(stock);
    plan.stocks[i] = static_cast<float>(stock);
  }
  // Demand comes in whole units, so costs bend at whole stocks. The nearest point moves to each.
  for (int i = 1; i + 1 < kStockPoints; ++i) {
    const auto whole = static_cast<float>(plan.unit * std::round(plan.stocks[i] / plan.unit));
    const float off = std::abs(plan.stocks[i] - whole);
    if (off < std::abs(plan.stocks[i - 1] - whole) && off < std::abs(plan.stocks[i + 1] - whole))
      plan.stocks[i] = whole;
  }
}

// They reach the room for cores, or else a pile that would last for a year.
void SetCoreLevels(ItemPlan& plan) {
  std::vector<double>& levels = plan.cores.levels = {0};
  if (!plan.IsRemade() || plan.cores.capacity < plan.unit) return;
  const int year = std::min(PeriodsPerYear(plan.span), 104);
  const double yield = plan.remanufacture.yield;
  double used = 0;
  double returns = 0;
  for (int t = 0; t < year; ++t) {
    const ItemPlan::Period& period = plan.In(t);
    used += std::max(period.demand, period.customer_orders) / yield + plan.CoresIn(t).claims;
    returns += plan.CoresIn(t).returns;
  }
  const double lot =
      std::max({plan.UsualLot(plan.remanufacture, plan.TotalDemand(0, year) / year) / yield,
                returns / year, plan.unit});
  const double highest = std::min(
      plan.cores.capacity,
      plan.unit *
          std::ceil(std::max({used, 4 * lot, ItemPlan::kMostCoreLevels * plan.unit}) / plan.unit));
  const double scale = kEvenShareOfLot * lot;
  for (int left = ItemPlan::kMostCoreLevels - 1; left > 1; --left) {
    const double rank = std::asinh(levels.back() / scale);
    const double even = scale * std::sinh(rank + (std::asinh(highest / scale) - rank) / left);
    const double next =
        std::max(plan.unit * std::round(even / plan.unit), levels.back() + plan.unit);
    if (next > highest - plan.unit / 2) break;
    levels.push_back(next);
  }
  levels.push_back(highest);
}

}  // namespace

void SetGrids(ItemPlan& plan, int now) {
  SetStocks(plan, now);
  SetCoreLevels(plan);
}

}  // namespace capstock
