// Fits one period's orders to the hours, the cores, the tonnes, the components and the suppliers'
// orders that items share.
//
// It picks one point on each item's order curve, which is a multiple-choice knapsack. Every limit
// gets the lowest price at which the items' own best choices keep it. What
// those choices leave unused then goes to the items that gain most by it. A supplier's order goes
// out if its items together gain more by it than it costs.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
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

  // Units of a component that are taken for each one that either process starts. The name must
  // outlive the bid.
  struct Take {
    absl::string_view component;
    Order per_unit;
  };
  std::vector<Take> takes;
  // For a component: its name, and the units that its parents may take.
  struct Shelf {
    absl::string_view name;
    double free = 0;
  };
  std::optional<Shelf> shelf;
  double rush = 0;  // Units from its quicker supplier, which all its options count on.
  double cores_due = 0;
};

// A resource's hours, the stock of a shared core or of a component, or what is left of the plant's
// carbon budget.
//
// A supplier's order is a limit too. If it goes out, the load is minus its value, and `regular` is
// minus its minimum. If it does not, each line would be a load of 1, and there is room for none.
struct Limit {
  enum class Kind : uint8_t { kHours, kCores, kTonnes, kComponent, kSupplier };

  bool of_hours() const { return kind == Kind::kHours; }
  double Most() const { return regular + overtime; }
  double OvertimeCost(double used) const { return std::max(used - regular, 0.0) * overtime_cost; }

  std::string name;
  Kind kind = Kind::kHours;
  double regular = 0;
  double overtime = 0;
  double overtime_cost = 0;
  double load = 0;   // Above Most() only where fixed orders alone are.
  double price = 0;  // What one more would save. For a tonne, that is beyond the night's price.
  // For a supplier's order: whether it goes out, and what it then costs and is weighed at.
  bool goes_out = false;
  double order_cost = 0;
  double weighed_cost = 0;
};

// What one item's orders take of one limit.
struct Use {
  double Of(const Order& order) const {
    if (valued != nullptr) return -order.manufacture * valued->Price(order.manufacture);
    return (order.manufacture > 0 ? setups.manufacture + order.manufacture * each.manufacture : 0) +
           (order.remanufacture > 0
                ? setups.remanufacture + order.remanufacture * each.remanufacture
                : 0);
  }

  int limit = 0;  // Its index.
  Order each;     // Negative where the order adds to the limit.
  Order setups;
  const Process* valued = nullptr;  // Set if it takes minus the value of that process's units.
};

// What an item buys beside its order.
struct Purchases {
  double rush = 0;
  double cores = 0;
};

struct FittedPeriod {
  // With the overtime and the suppliers' orders.
  double Cost() const;

  std::vector<PricedOrder> chosen;  // By bid.
  std::vector<Purchases> purchases;
  std::vector<Limit> limits;
  std::vector<std::vector<Use>> uses;  // By bid.
};

// Where bids disagree about a resource's hours, those with the latest forecast hold. Among those,
// and for cores, the lowest figure does. Ties go to the earlier bid.
FittedPeriod FitPeriod(std::span<const Bid> bids, const Runner& runner = {});

}  // namespace capstock
