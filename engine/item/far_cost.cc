#include "engine/item/far_cost.h"

#include <cmath>

namespace capstock {
namespace {

// In the far future, an order is placed at about this many standard deviations of safety stock.
constexpr double kUsualSafetyFactor = 1.5;
constexpr double kLargestFarValue = 1e30;

// A shared core that is left for the far future is worth this share of its price then. At the whole
// price, keeping a pile would look as good as using it.
constexpr double kFarPriceShare = 0.9;

double WorthToOthers(const ItemPlan& plan) {
  const ItemPlan::Cores::Period far = plan.CoresIn(ItemPlan::kMostPeriods);
  return far.claims > 0 ? kFarPriceShare * far.price : 0;
}

// An item's steady state, on the terms of supply that last.
struct SteadyState {
  SteadyState(const DatedItem& item, int period, int level);

  // What so many cores are worth. Each waits for those before it to be used.
  double WorthOfCores(double cores) const;

  const ItemPlan& plan;
  double rate;               // Of demand.
  const Process* process;    // That supplies one more unit.
  Supply supply;             // From that process.
  double worth;              // Of a finished unit.
  double core_saving = 0;    // Of a core that is remade at once.
  double cores_lacking = 0;  // A period: how many more could be used than come in.
};

SteadyState::SteadyState(const DatedItem& item, int period, int level)
    : plan(item.plan()),
      process(&plan.manufacture),
      supply(item.SupplyFrom(*process, ItemPlan::kMostPeriods, level)),
      worth(supply.most > 0 ? std::min(supply.unit_cost, plan.LostSaleCost(ItemPlan::kMostPeriods))
                            : plan.LostSaleCost(ItemPlan::kMostPeriods)) {
  const int year = PeriodsPerYear(plan.span);
  rate = std::max(plan.TotalDemand(period, year) / year, 1e-9);
  const Supply remade = item.SupplyFrom(plan.remanufacture, ItemPlan::kMostPeriods, level);
  if (remade.most == 0) return;
  const double yield = plan.remanufacture.yield;
  const ItemPlan::Cores::Period flow = plan.CoresIn(ItemPlan::kMostPeriods);
  cores_lacking = std::min(rate, remade.most) / yield - (flow.returns - flow.claims);
  // An item that saves more by a shared core than the others do can outbid them.
  if (flow.claims > 0 && std::min(yield * flow.returns, remade.most) >= rate)
    worth = std::min(worth, remade.unit_cost + flow.claim_cost / yield);
  core_saving = yield * (worth - remade.unit_cost);
  const double from_surplus = remade.unit_cost - SurplusCoreCost(plan) / yield;
  if (cores_lacking > 0 || remade.most < rate || from_surplus > worth) return;
  process = &plan.remanufacture;
  supply = remade;
  worth = std::max(from_surplus, 0.0);
}

double SteadyState::WorthOfCores(double cores) const {
  const double floor = WorthToOthers(plan) > 0 ? WorthToOthers(plan) : -SurplusCoreCost(plan);
  if (cores_lacking <= 0 || core_saving <= floor) return floor * cores;
  // The saving falls by the holding of a core's wait, until it reaches that floor.
  const double fall = plan.cores.holding_cost / cores_lacking;
  const double useful = std::min({cores, (core_saving - floor) / std::max(fall, 1e-300),
                                  cores_lacking * kLongestHolding * PeriodsPerYear(plan.span)});
  return useful * (core_saving - fall * useful / 2) + floor * (cores - useful);
}

ByStock FarCostOfStock(const SteadyState& steady, int period) {
  const ItemPlan& plan = steady.plan;
  const int year = PeriodsPerYear(plan.span);
  const double rate = steady.rate;
  const double worth = steady.worth;
  // What a period of making such lots costs, or of losing the sales if that is less.
  const double lot = plan.UsualLot(*steady.process, rate);
  const double lasts = std::min(lot / rate, kLongestHolding * year);
  const double never_sold = lot - lasts * rate;
  const double cycle_cost = std::min((steady.supply.setup_cost + worth * never_sold) / lasts +
                                         plan.holding_cost * (lot + never_sold - rate) / 2,
                                     (plan.LostSaleCost(ItemPlan::kMostPeriods) - worth) * rate);
  const ItemPlan::Period& first = plan.In(period);
  const double reorder_point =
      first.demand +
      kUsualSafetyFactor * std::sqrt(first.variance * (steady.process->lead_time + 1.0));
  // Stock sells as forecast for a year, and after that at that year's mean.
  int ahead = 0;
  double sold = 0;    // Before that period.
  double waited = 0;  // The periods for which those units were held, in all.
  ByStock values;
  for (int i = 0; i < kStockPoints; ++i) {
    // Each unit saves making one. Those above the reorder point put off the next lots, and are
    // held until they sell.
    const double stock = plan.stocks[i];
    const double spare = std::max(stock - reorder_point, 0.0);
    for (; ahead < year && sold + plan.In(period + ahead).demand <= spare; ++ahead) {
      sold += plan.In(period + ahead).demand;
      waited += plan.In(period + ahead).demand * (ahead + 0.5);
    }
    const double pace = ahead < year ? plan.In(period + ahead).demand : rate;
    const double rest = spare - sold;
    const double selling = std::min(rest / pace, kLongestHolding * year);
    const double unsold = rest - selling * pace;
    const double value =
        -worth * (stock - unsold) - cycle_cost * (ahead + selling) +
        plan.holding_cost * (waited + rest * ahead + selling * (rest + unsold) / 2);
    values[i] = static_cast<float>(std::clamp(value, -kLargestFarValue, kLargestFarValue));
  }
  return values;
}

}  // namespace

CostToGo FarCostToGo(const DatedItem& item, int period, int level) {
  const ItemPlan& plan = item.plan();
  const std::vector<double>& levels = plan.cores.levels;
  CostToGo values;
  if (plan.HasEndedBy(period)) {
    // Customers who still wait are lost, and the cores are left to the other items.
    values.by_stock.assign(levels.size(), Tabulate([&](int i) {
                             return plan.lost_sale_cost * std::max(-plan.stocks[i], 0.0F);
                           }));
    for (const double cores : levels) values.by_cores.push_back(-WorthToOthers(plan) * cores);
    return values;
  }
  const SteadyState steady(item, period, level);
  values.by_stock.assign(levels.size(), FarCostOfStock(steady, period));
  for (const double cores : levels) values.by_cores.push_back(-steady.WorthOfCores(cores));
  return values;
}

}  // namespace capstock
