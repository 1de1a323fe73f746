#include "offline/solve/item/grid_orders.h"

#include <algorithm>
#include <cmath>

namespace capstock {
namespace {

constexpr size_t kStride = 4;
// Two lots that differ by more than this share are not on one plane, unless they follow the cores.
constexpr double kMostChange = 0.25;

// The lot of `process` that lies `share` of the way between those of two points, which are `apart`
// by so many units. Nothing if the best lot may bend or jump in between.
std::optional<double> LotBetween(const Process& process, double low, double high, double share,
                                 double apart, double unit) {
  if (low == high) return low;
  const double smaller = std::min(low, high);
  const double change = std::abs(high - low);
  if (smaller <= process.AtLeast(unit) || change > kMostChange * smaller ||
      change * process.yield > apart + process.lot_multiple || !process.breaks.empty())
    return std::nullopt;
  return process.AtMost(std::lerp(low, high, share) + process.lot_multiple / 2);
}

}  // namespace

GridOrders::GridOrders(const ItemPlan& plan, GridCurves& curves, int period, int price_level,
                       const Axes& axes)
    : plan_(plan),
      curves_(curves),
      period_(period),
      price_level_(price_level),
      axes_(axes),
      orders_(axes[kOnOrder].size() * axes[kStock].size() * axes[kCores].size()) {}

OrderCurve& GridOrders::CurveAt(const Point& point) {
  auto& known = known_curves_[{point[kOnOrder], point[kStock]}];
  if (!known)
    known = curves_.At(period_, price_level_, UnitsAt(point, kOnOrder), UnitsAt(point, kStock));
  known->curve.SetCores(UnitsAt(point, kCores));
  return known->curve;
}

// NOLINTBEGIN(misc-no-recursion): at most twice for each axis.
std::optional<Order> GridOrders::FromNeighbours(const Point& point, Axis axis) {
  const size_t step = point[axis] % 2 == 1 ? 1 : 2;
  Point low = point;
  Point high = point;
  low[axis] -= step;
  high[axis] = std::min(point[axis] + step, axes_[axis].size() - 1);
  const Order from = At(low);
  const Order to = At(high);
  if (from == to) return from;
  const double apart = UnitsAt(high, axis) - UnitsAt(low, axis);
  const double share = (UnitsAt(point, axis) - UnitsAt(low, axis)) / apart;
  const auto all_at = [this](const Point& at) {
    return plan_.remanufacture.AtMost(UnitsAt(at, kCores));
  };
  const bool all_from = from.remanufacture == all_at(low);
  if (all_from != (to.remanufacture == all_at(high)) ||
      (from.remanufacture > 0) != (to.remanufacture > 0))
    return std::nullopt;
  const std::optional<double> made =
      LotBetween(plan_.manufacture, from.manufacture, to.manufacture, share, apart, plan_.unit);
  const std::optional<double> remade = all_from
                                           ? all_at(point)
                                           : LotBetween(plan_.remanufacture, from.remanufacture,
                                                        to.remanufacture, share, apart, plan_.unit);
  if (!made || !remade) return std::nullopt;
  return Order{*made, std::min(*remade, all_at(point))};
}

Order GridOrders::At(const Point& point) {
  std::optional<Order>& known =
      orders_[(point[kOnOrder] * axes_[kStock].size() + point[kStock]) * axes_[kCores].size() +
              point[kCores]];
  if (known) return *known;
  // A short table is quick to ask in full. A minimum share, and two processes on one resource, tie
  // the quantities together in ways that two neighbours do not show.
  const std::string& line = plan_.manufacture.resource;
  const bool has_planes = axes_[kCores].size() > 1 && plan_.cores.min_share == 0 &&
                          (line.empty() || line != plan_.remanufacture.resource);
  for (const Axis axis : {kOnOrder, kStock, kCores}) {
    if (!known && has_planes && point[axis] % kStride != 0 && point[axis] + 1 < axes_[axis].size())
      known = FromNeighbours(point, axis);
  }
  if (!known) known = CurveAt(point).Best();
  return *known;
}
// NOLINTEND(misc-no-recursion)

std::vector<Order> GridOrders::Slice(size_t on_order) {
  const size_t width = axes_[kCores].size();
  std::vector<Order> orders;
  bool any = true;
  for (size_t stock = 0; stock < axes_[kStock].size() && any; ++stock) {
    any = false;
    for (size_t cores = 0; cores < width; ++cores) {
      const Point point = {on_order, stock, cores};
      Order best = At(point);
      // A planner expects that more stock does not raise the order.
      if (stock > 0 && plan_.Output(best) > plan_.Output(orders[orders.size() - width]))
        best = CurveAt(point).BestOr(orders[orders.size() - width]);
      any |= best != (plan_.cores.min_share > 0 ? CurveAt(point).Least() : Order());
      orders.push_back(best);
    }
  }
  return orders;
}

}  // namespace capstock
