#include "engine/item/rush.h"

#include <array>

#include "engine/item/order_curve.h"

namespace capstock {
namespace {

// The quantities that are tried, as multiples of the mean shortage when there is one.
constexpr std::array kRushSizes = {0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0};
// A promise costs this share of a lost sale's margin for each period that it waits.
constexpr double kWaitingPromiseShare = 0.1;

// From now on, with the best usual order.
double CostFromNow(const DatedItem& item, const std::shared_ptr<const Arrival>& arrival) {
  const ItemPlan& plan = item.plan();
  double cost = 0;
  Projection stock(item, Projection::Risk::kLeftOut);
  for (int period = item.now() + plan.buying.rush.lead_time; period < arrival->period; ++period) {
    stock.AdvanceTo(period);
    const Moments demand = item.DemandIn(period);
    const Outcomes outcomes = stock.Expect(DemandTable(demand, plan.unit), demand.mean, {});
    cost += plan.holding_cost * outcomes.held[0] + WaitingCost(plan) * outcomes.waiting[0] +
            plan.LostSaleCost(period) * outcomes.lost[0] + outcomes.cost_to_parents[0] +
            kWaitingPromiseShare * (plan.lost_sale_cost - plan.NewUnitCost()) * stock.promised();
  }
  const OrderCurve curve(item, arrival);
  const Order best = curve.Best();
  return cost + curve.Cost(best) + curve.HoursCost(best);
}

}  // namespace

double RushOrder(const DatedItem& item, const std::shared_ptr<const Arrival>& arrival) {
  const ItemPlan& plan = item.plan();
  const Process& rush = plan.buying.rush;
  const int first = item.now() + rush.lead_time;
  // The budget's tonnes are shared out among the usual orders alone.
  if (!plan.buying.HasRush() || first >= arrival->period ||
      (plan.budget.holds && rush.emissions > 0))
    return 0;
  const Projection without = Project(item, {}, arrival->period);
  const double shortage =
      without.shortage() - Project(item, {}, first).shortage() + without.promised();
  if (shortage * std::max(plan.lost_sale_cost, plan.backlog_cost * plan.LeadTime()) <=
      rush.setup_cost + 0.01 * plan.unit * rush.unit_cost)
    return 0;
  const double size = shortage / (without.promised() > 0 ? 1 : std::max(without.risk(), 0.01));
  double best = 0;
  double least = CostFromNow(item, arrival);
  for (const int ahead : {rush.lead_time + 1, rush.lead_time}) {
    double tried = 0;
    for (const double factor : kRushSizes) {
      const double units = rush.AtLeast(factor * size / rush.yield);
      if (units == tried || item.now() + ahead >= arrival->period) continue;
      tried = units;
      const double good = rush.yield * units;
      const double cost = rush.Cost(units) + plan.holding_cost * good +
                          CostFromNow(item.WithReceipt(ahead, good), arrival);
      if (cost < least) best = ahead == rush.lead_time ? units : 0, least = cost;
    }
  }
  return best;
}

}  // namespace capstock
