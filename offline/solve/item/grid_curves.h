// An item's order curves at the points of a table: by period, carbon price, what is on order and
// stock. The table and the tree are both made from these.
#pragma once

#include <map>
#include <memory>

#include "engine/item/order_curve.h"

namespace capstock {

class GridCurves {
 public:
  // A point's curve, with the item that it refers to.
  struct Curve {
    Curve(DatedItem own, std::shared_ptr<const Arrival> arrival)
        : item(std::move(own)), curve(item, std::move(arrival)) {}

    DatedItem item;
    OrderCurve curve;
  };

  // For the first so many `periods`. `plan` has its cost-to-go, and must outlive this.
  GridCurves(const ItemPlan& plan, int periods);

  // `on_order` has no dates. The curve is for no cores until it is told otherwise.
  std::unique_ptr<Curve> At(int period, int price_level, double on_order, double on_hand);

 private:
  const ItemPlan& plan_;
  std::vector<std::vector<CostToGo>> after_;  // By price level and period.
  std::map<std::tuple<int, int, double>, std::shared_ptr<const Arrival>> arrivals_;
};

}  // namespace capstock
