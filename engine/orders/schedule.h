// Planned orders and projected stock, period by period, if each period's demand is its mean.
//
// Each period is decided as today's is, from the position that the periods before it leave. So the
// orders are whole lots, and keep the same limits.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "capstock/v1/orders.pb.h"
#include "engine/base/runner.h"
#include "engine/item/assembly.h"
#include "engine/item/fit.h"
#include "engine/orders/planned_item.h"

namespace capstock {

// A limit of today, and what one item's orders take of it.
struct SharedLimit {
  Limit limit;
  Use use;
};

// A period in which a component holds back a parent's order.
struct HeldBack {
  std::string parent;
  std::string component;
  int ahead = 0;
  Holdup holdup;
};

struct ScheduledItem {
  // InvalidArgument if the item's policy does not accept `position`.
  static absl::StatusOr<ScheduledItem> Of(PlannedItem item, Position position, FixedOrder fixed);

  Order Today() const { return {schedule.manufacture(0), schedule.remanufacture(0)}; }
  Purchases PurchasesIn(int ahead) const {
    return {ahead < schedule.rush_size() ? schedule.rush(ahead) : 0,
            ahead < schedule.buy_cores_size() ? schedule.buy_cores(ahead) : 0};
  }
  // Today's, with what it buys from its quicker supplier.
  DatedItem Dated() const {
    const Process& rush = item.plan().buying.rush;
    return item.At(position).WithReceipt(rush.lead_time, rush.yield * PurchasesIn(0).rush);
  }

  PlannedItem item;
  Position position;
  FixedOrder fixed;  // For today.
  CostToGo after;    // The arrival of today's order.
  Order advice;      // The policy's own order, which knows nothing of the other items' needs today.
  // What scheduling finds: the schedule, the cores that each of its periods leaves unused, and
  // today's order if the planner had fixed none.
  v1::Schedule schedule;
  std::vector<float> spare_cores;
  Order recommended;
  std::vector<SharedLimit> limits;
  // If they are asked for: the orders that it bid today, with their costs beyond the chosen one's.
  // Those costs include what later orders lose by the components that it takes for each unit.
  std::vector<PricedOrder> options;
  std::vector<std::pair<Order, Claims>> claims;
  // For an item in a bill of materials: the component that holds back today's order, if any does;
  // the periods in which it holds back its own parents; and its links, in an order without anything
  // else.
  std::optional<HeldBack> held_back;
  std::vector<HeldBack> holds_back;
  v1::Order links;
};

// The demand of a period of `schedule`, without what the item's parents take.
inline double OwnDemand(const v1::Schedule& schedule, int ahead) {
  return Tidy(schedule.demand(ahead) -
              (schedule.for_parents().empty() ? 0 : schedule.for_parents(ahead)));
}

struct PlantSchedule {
  std::vector<std::vector<Limit>> limits;  // By period.
  double cost_of_changes = 0;              // Of all fixed orders, with what they do to the others.
};

// Schedules `items`, which are in the order of their codes, for so many periods. If the `runner`
// stops, nothing of the result or of the schedules may be used.
PlantSchedule Schedule(std::span<ScheduledItem> items, int periods, const Runner& runner,
                       bool keep_options = false);

}  // namespace capstock
