#include "offline/plan/buying/joint_order.h"

#include <algorithm>
#include <cmath>

namespace capstock {
namespace {

constexpr double kLongestCycle = 1000;
constexpr int kCycleHalvings = 40;
// An order that is too small is filled up on the day, which is cheaper than aiming at the minimum
// every time. So the items plan for orders of this share of it.
constexpr double kShareOfMinimum = 0.5;

// An item whose smallest lot lasts longer than the cycle is on only some of the orders.
JointShares SharesAt(std::span<const JointItem> items, double cycle) {
  JointShares found = {.cycle = cycle};
  for (const JointItem& item : items) {
    const double share =
        std::max(item.holding_cost * item.rate * cycle * cycle / 2 - item.setup_cost, 0.0);
    found.shares.push_back(share);
    found.weighed_cost += share * std::min(cycle * item.rate / std::max(item.min_lot, 1e-9), 1.0);
  }
  return found;
}

}  // namespace

JointShares ShareOrderCost(std::span<const JointItem> items, double order_cost,
                           double minimum_value) {
  double low = 0;
  double high = kLongestCycle;
  for (int i = 0; i < kCycleHalvings; ++i) {
    const double middle = (low + high) / 2;
    (SharesAt(items, middle).weighed_cost > order_cost ? high : low) = middle;
  }
  double value = 0;
  for (const JointItem& item : items) value += item.rate * item.price;
  const double for_minimum =
      value > 0 ? std::min(kShareOfMinimum * minimum_value / value, kLongestCycle) : 0;
  JointShares found = SharesAt(items, for_minimum > 1 ? std::max(low, for_minimum) : low);
  found.weighed_cost =
      for_minimum > std::max(low, 1.0) ? std::max(found.weighed_cost, order_cost) : order_cost;
  found.cycle = std::max(found.cycle, 1.0);
  return found;
}

}  // namespace capstock
