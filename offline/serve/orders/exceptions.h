// What about an item needs a planner's eye. docs/plan.md gives the thresholds.
#pragma once

#include <string>
#include <vector>

#include "capstock/v1/plant.pb.h"
#include "engine/orders/schedule.h"
#include "offline/serve/orders/exception_kind.h"

namespace capstock {

using Exception = v1::OrderList::Exception;

Exception ExceptionOf(absl::string_view item, ExceptionKind kind, double money,
                      std::string message);

// An item's risk of running out. It is empty if there is next to none.
struct Shortage {
  Exception exception;
  bool is_likely = false;
};
Shortage FindShortage(const ScheduledItem& scheduled, const v1::Order& order, double margin);
// Adds the likely ones, and each other one that puts more at stake than a quarter of those do.
void AddShortages(std::vector<Shortage> shortages, v1::OrderList& list);

// Of its stock, its forecast and the planner's own order. `record` may be empty. `margin` is what a
// unit costs if it is short.
std::vector<Exception> FindExceptions(const ScheduledItem& scheduled, const v1::ItemRecord& record,
                                      double margin);

}  // namespace capstock
