// One period's orders for many items, fitted to the hours and the cores that they share.
#pragma once

#include <span>
#include <vector>

#include "engine/item/fit.h"
#include "engine/policy/policy.h"

namespace capstock {

inline constexpr size_t kMostItemsPlanned = 100'000;

struct ItemRequest {
  const Policy* policy = nullptr;
  State state;  // An item that shares its cores gives all of them as `returned`.
};

struct PeriodOrders {
  std::vector<Order> orders;  // By item.
  std::vector<Limit> limits;
};

// An item that shares nothing gets the order that Decide gives. Open orders count at any lead time.
// The order of `items` makes no difference.
//   InvalidArgument  there are too many items, or one is there twice
//   otherwise        the first error that Decide would give, after "items[N]: "
absl::StatusOr<PeriodOrders> PlanPeriod(std::span<const ItemRequest> items);

// The quantities of a recovery policy's decision.
inline Order OrderIn(const Decision& decision) {
  return {decision[Output::kManufacture], decision[Output::kRemanufacture]};
}

}  // namespace capstock
