// An item's best orders at the points of its table, for one period and one price of carbon.
//
// Most of a table is a few planes: order nothing, remake every core, or make up to some level. So
// the curve is asked at every fourth point of each axis. A point in between lies on the line
// between its two neighbours if those follow the same rule, and is otherwise asked too.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "offline/solve/item/grid_curves.h"

namespace capstock {

class GridOrders {
 public:
  // What is on order, the stock and the cores, each in steps of the item's unit.
  using Axes = std::array<std::span<const double>, 3>;

  // The plan, the curves and the axes' points must outlive this.
  GridOrders(const ItemPlan& plan, GridCurves& curves, int period, int price_level,
             const Axes& axes);

  // By stock and then by cores, up to the first stock at which nothing is ordered.
  std::vector<Order> Slice(size_t on_order);

 private:
  enum Axis : uint8_t { kOnOrder, kStock, kCores };
  using Point = std::array<size_t, 3>;

  double UnitsAt(const Point& point, Axis axis) const {
    return Tidy(axes_[axis][point[axis]] * plan_.unit);
  }
  OrderCurve& CurveAt(const Point& point);
  Order At(const Point& point);
  std::optional<Order> FromNeighbours(const Point& point, Axis axis);

  const ItemPlan& plan_;
  GridCurves& curves_;
  int period_;
  int price_level_;
  Axes axes_;
  std::vector<std::optional<Order>> orders_;
  std::map<std::pair<size_t, size_t>, std::unique_ptr<GridCurves::Curve>> known_curves_;
};

}  // namespace capstock
