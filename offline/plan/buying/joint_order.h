// Shares the cost of a supplier's order out among its items.
//
// The items that would be ordered most often bear it, each so much that all of them come to the
// same cycle (Atkins and Iyogun 1988). The others join an order for their own set-up alone. A
// minimum value that such an order would not reach lengthens the cycle, as a higher order cost
// would.
#pragma once

#include <span>
#include <vector>

namespace capstock {

// Amounts are for a period.
struct JointItem {
  double rate = 0;
  double price = 0;
  double holding_cost = 0;
  double setup_cost = 0;
  double min_lot = 0;
};

struct JointShares {
  double cycle = 1;            // The periods between two orders.
  double weighed_cost = 0;     // Of an order.
  std::vector<double> shares;  // By item.
};

JointShares ShareOrderCost(std::span<const JointItem> items, double order_cost,
                           double minimum_value);

}  // namespace capstock
