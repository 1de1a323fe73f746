// The order curve: the expected cost of each order that could be placed now, if all later orders
// are the best ones.
//
// An order is priced on the projection of the period in which it arrives, and on the cost-to-go of
// what that period leaves. Only differences between orders mean anything. They leave out the price
// of this period's hours, which whoever shares out those hours adds.
#pragma once

#include <optional>

#include "absl/functional/function_ref.h"
#include "engine/item/cost_to_go.h"
#include "engine/item/projection.h"

namespace capstock {

// A point on an order curve.
struct PricedOrder {
  Order order;
  double cost = 0;
  // The part of that cost which is for making new units beside idle cores. It falls away as far as
  // other items take those cores.
  double idle_cores_cost = 0;
};

// It never allocates.
class OrderCurve {
 public:
  // `item` must outlive this. `later` is its CostToGoAfterArrival.
  OrderCurve(const DatedItem& item, const ByStock& later);
  explicit OrderCurve(const DatedItem& item) : OrderCurve(item, CostToGoAfterArrival(item)) {}

  // Of any order, valid or not.
  double Cost(const Order& order) const;

  // Calls `visit` for orders in valid lots that the item's cores and its resources'
  // hours allow: from nothing to a little beyond the cheapest, and closely spaced near that. Orders
  // with the same quantity of the quicker process come together.
  void ForEachOrder(absl::FunctionRef<void(const PricedOrder&)> visit) const;

  // The cheapest of those, with hours at the night's prices.
  Order Best() const;

 private:
  // A period in which units that are ordered now arrive.
  struct Arrival {
    Arrival(const DatedItem& item, int period, const ByStock& later, double promise_cost);
    // The cost of that period and all after it, if `units` join `stock`.
    double Cost(const Projection& stock, double units) const;

    const ItemPlan& plan;
    int period;
    Moments moments;
    Demand demand;
    ByStock later;        // By the stock that is expected to be left.
    double promise_cost;  // For each promised unit that is still not covered.
    double ordered;       // By customers, for this period.
    double late_cost;     // For each of those that is short.
  };
  class Slower;

  double YieldOf(const Process& process) const;
  // The unit and set-up costs of running `process` now, with what its cores are worth.
  double RunCost(const Process& process, double units) const;
  // What the hours for that cost at the night's prices.
  double HoursCost(const Process& process, double units) const;
  Order OrderOf(double quicker, double slower) const;
  // Calls cost_of(units) for 0 and then for larger and larger lots of `process`, which would arrive
  // in `arrival` and join `stock`, until that cost is clearly rising.
  void Scan(const Process& process, const Arrival& arrival, const Projection& stock,
            absl::FunctionRef<double(double)> cost_of) const;

  const DatedItem& item_;
  const ItemPlan& plan_;
  // With equal lead times, remanufacture counts as the quicker.
  const Process& quicker_;
  const Process& slower_;
  Arrival last_;
  std::optional<Arrival> first_;  // If the two processes arrive in different periods.
  Projection stock_;              // Just before the quicker process's units arrive.
};

}  // namespace capstock
