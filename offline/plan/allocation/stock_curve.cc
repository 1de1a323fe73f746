#include "offline/plan/allocation/stock_curve.h"

#include <cmath>

#include "engine/item/period_table.h"
#include "offline/solve/item/service_margin.h"

namespace capstock {
namespace {

// The curve's points, in standard deviations from the middle of a cycle without safety stock.
constexpr std::array kCurveDeviations = {-1.2, -0.3, 0.5, 1.2, 1.9, 2.7};
constexpr int kPointsOfACycle = 4;
// Short of a service target, a lost sale costs a new unit and the larger of another such unit and
// so many times the least margin. That is enough to outbid most other uses of an hour.
constexpr double kTargetMarginFactor = 10;

}  // namespace

double ShortageCost(const ItemPlan& plan, double fill_rate) {
  if (fill_rate == 0) return plan.lost_sale_cost;
  const double margin = std::max({plan.NewUnitCost(), kTargetMarginFactor * LeastMargin(plan),
                                  plan.holding_cost / (1 - fill_rate)});
  return std::max(plan.lost_sale_cost, plan.NewUnitCost() + margin);
}

std::vector<PlannedStock> StockCurve(const DatedItem& item, int period, double fill_rate) {
  const ItemPlan& plan = item.plan();
  const PeriodTable table(item, period, plan.LeadTime());
  const double cycle = std::max(plan.UsualLot(plan.manufacture, table.demand) - table.demand, 0.0);
  const double deviation =
      std::sqrt(Windows(item, period, plan.LeadTime()).through.variance + cycle * cycle / 12);
  const double shortage_cost = ShortageCost(plan, fill_rate);
  struct Point {
    double held = 0, waiting = 0, lost = 0, late_cost = 0;
  };
  const auto around = [&](double middle, double width) {
    Point point;
    for (int i = 0; i < kPointsOfACycle; ++i) {
      const double stock = middle + width * ((i + 0.5) / kPointsOfACycle - 0.5);
      const float place = PlaceAmong(plan.stocks, static_cast<float>(stock));
      point.held += ValueAt(table.held, place) / kPointsOfACycle;
      point.waiting += ValueAt(table.waiting, place) / kPointsOfACycle;
      point.lost += std::max(ValueAt(table.lost, place), 0.0F) / kPointsOfACycle;
      point.late_cost += ValueAt(table.late_cost, place) / kPointsOfACycle;
    }
    return point;
  };
  // Under a target, a unit that waits is missed as a lost one is.
  const auto missed = [](const Point& point) { return point.lost + point.waiting; };
  const double allowed = fill_rate > 0 ? (1 - fill_rate) * table.demand : 0;
  std::vector<PlannedStock> curve;
  const auto add = [&](const Point& point) {
    const double waiting_cost =
        WaitingCost(plan) + (fill_rate > 0 ? shortage_cost - plan.NewUnitCost() : 0);
    curve.push_back({point.held - point.waiting, point.lost,
                     plan.holding_cost * point.held + waiting_cost * point.waiting +
                         shortage_cost * point.lost + point.late_cost});
  };
  Point last = around(plan.stocks[0], 0);
  add(last);
  for (const double deviations : kCurveDeviations) {
    Point point = around(table.demand + deviations * std::max(deviation, plan.unit / 2), cycle);
    const bool reached = missed(point) < allowed;
    if (reached) {
      const double share = (missed(last) - allowed) / (missed(last) - missed(point));
      for (double Point::*part : {&Point::held, &Point::waiting, &Point::lost, &Point::late_cost})
        point.*part = std::lerp(last.*part, point.*part, share);
    }
    if (point.held + missed(last) > last.held + missed(point)) add(last = point);
    if (reached) break;
  }
  return curve;
}

}  // namespace capstock
