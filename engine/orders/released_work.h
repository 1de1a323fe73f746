// Which of an item's open orders have yet to take hours and cores.
#pragma once

#include <span>
#include <vector>

#include "engine/item/item_plan.h"
#include "engine/orders/plant_position.h"

namespace capstock {

// The open orders that start in the period of today, or later.
struct Released {
  std::vector<ReleasedWork> work;
  double cores = 0;  // That they take from the stock.
  // Of those that take hours or cores: how many have no start date, and how many do not say which
  // of two processes they use.
  int without_start = 0;
  int without_process = 0;
};

// An order without a start date starts a lead time before the period from which it can be sold. One
// without a process is made new, unless its dates fit only remaking, or one of the two processes
// would have started it already. Work that started on an earlier day of this period is taken to go
// on evenly until the period ends.
Released ReleasedAmong(std::span<const OpenReceipt> receipts, const ItemPlan& plan,
                       absl::CivilDay today, Span span);

}  // namespace capstock
