// What an item is expected to receive, ship and order in a year.
//
// A schedule takes demand to be its mean, and so sells more than will be sold. What is not sold
// need not be made, nor its components bought. So the schedule's orders are all trimmed by one
// factor, which leaves its closing stock as it is.
#pragma once

#include <span>
#include <vector>

#include "engine/orders/schedule.h"

namespace capstock {

struct ExpectedYear {
  struct Period {
    double demand = 0;    // Its own.
    double shortage = 0;  // The part of that which is not met on time.
    double received = 0;
    double shipped = 0;
    double used = 0;  // By its parents, or scrapped.
    double left = 0;  // At its end; negative for a backlog.
  };

  std::vector<Period> periods;
  double trim = 1;  // The factor on the schedule's orders.
};

// One for each of `items`, which are scheduled, and in the order of their codes.
std::vector<ExpectedYear> ExpectedYears(std::span<const ScheduledItem> items);

}  // namespace capstock
