// Fits one period's orders to the hours, the cores and the tonnes that items share.
//
// It picks one point on each item's order curve, which is a multiple-choice knapsack. Every limit
// gets the lowest price at which the items' own best choices keep it. What
// those choices leave unused then goes to the items that gain most by it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/base/runner.h"
#include "engine/item/order_curve.h"

namespace capstock {

// The orders that one item could place, and what each costs.
struct Bid {
  // The item's plan must outlive the bid. `advice` is the order that its policy gives, if that was
  // asked. A table's order is that of a nearby state, and it wins where the limits leave it room.
  static Bid Of(const DatedItem& item, const OrderCurve& curve, const FixedOrder& fixed = {},
                const std::optional<Order>& advice = std::nullopt);

  const ItemPlan* plan = nullptr;
  int period = 0;
  double cores = 0;                  // In stock. If they are shared, all of them.
  std::vector<PricedOrder> options;  // At least one.
  // The shares of the period's hours that each process still has ahead.
  double rest_of_making = 1;
  double rest_of_remaking = 1;
  // What its open orders still take: each process's hours in this period, and tonnes in the
  // budget's year.
  double running_making = 0;
  double running_remaking = 0;
  double running_tonnes = 0;
  double tonnes = 0;  // That are left of the plant's budget, if it has one.
};

// A resource's hours, a shared core's stock, or what is left of the plant's carbon budget.
struct Limit {
  enum class Kind : uint8_t { kHours, kCores, kTonnes };

  bool of_hours() const { return kind == Kind::kHours; }
  double Most() const { return regular + overtime; }
  double OvertimeCost(double used) const { return std::max(used - regular, 0.0) * overtime_cost; }

  // What `order` for the item of `plan` takes of it.
  double TakenBy(const ItemPlan& plan, const Order& order) const {
    if (kind == Kind::kTonnes) return plan.budget.holds ? plan.Tonnes(order) : 0;
    if (kind == Kind::kCores) return plan.cores.code == name ? order.remanufacture : 0;
    return (plan.manufacture.resource == name ? plan.manufacture.Load(order.manufacture) : 0) +
           (plan.remanufacture.resource == name ? plan.remanufacture.Load(order.remanufacture) : 0);
  }

  std::string name;
  Kind kind = Kind::kHours;
  double regular = 0;
  double overtime = 0;
  double overtime_cost = 0;
  double load = 0;   // Above Most() only where fixed orders alone are.
  double price = 0;  // What one more would save. For a tonne, that is beyond the night's price.
};

struct FittedPeriod {
  std::vector<PricedOrder> chosen;  // By bid.
  std::vector<Limit> limits;
};

// Where bids disagree about a resource's hours, those with the latest forecast hold. Among those,
// and for cores, the lowest figure does. Ties go to the earlier bid.
FittedPeriod FitPeriod(std::span<const Bid> bids, const Runner& runner = {});

}  // namespace capstock
