// Planned orders and projected stock, period by period, if each period's demand is its mean.
//
// Each period is decided as today's is, from the position that the periods before it leave. So the
// orders are whole lots, and keep the same limits.
#pragma once

#include <span>
#include <vector>

#include "capstock/v1/orders.pb.h"
#include "engine/base/runner.h"
#include "engine/item/fit.h"
#include "engine/orders/planned_item.h"

namespace capstock {

struct ScheduledItem {
  // InvalidArgument if the item's policy does not accept `position`.
  static absl::StatusOr<ScheduledItem> Of(PlannedItem item, Position position, FixedOrder fixed);

  Order Today() const { return {schedule.manufacture(0), schedule.remanufacture(0)}; }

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
};

struct PlantSchedule {
  std::vector<std::vector<Limit>> limits;  // By period.
  double cost_of_changes = 0;              // Of all fixed orders, with what they do to the others.
};

// An item's stock at the end of a period of its schedule, before the next delivery.
struct ProjectedStock {
  double mean = 0;
  double low = 0;  // The stock lies from `low` to `high` with a chance of 90%.
  double high = 0;
  double shortage = 0;  // The mean of the period's demand that is not met on time.
};
// Later orders react to the demand before them, so a period's stock is uncertain only by the demand
// since its own order. With two lead times, spare cores can still make up for what the slower order
// lacks.
ProjectedStock ProjectStock(const ScheduledItem& scheduled, int ahead);

// Schedules `items`, which are in the order of their codes, for so many periods. If the `runner`
// stops, nothing of the result or of the schedules may be used.
PlantSchedule Schedule(std::span<ScheduledItem> items, int periods, const Runner& runner);

}  // namespace capstock
