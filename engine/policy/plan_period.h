// One period's orders for many items, fitted to the hours, the cores and the components that they
// share.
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
  // By item. One that cannot be decided orders nothing, and takes none of the limits.
  std::vector<Order> orders;
  std::vector<absl::Status> statuses;
  std::vector<Limit> limits;
  std::vector<Purchases> purchases;  // By item.
};

// An item that shares nothing gets the order that Decide gives. Open orders count at any lead time.
// The order of `items` makes no difference.
//   InvalidArgument  there are too many items, one is there twice, or two that share a limit
//                    differ in their day or in their stock of those cores
//   otherwise        the first error that Decide would give, after "items[N]: "
absl::StatusOr<PeriodOrders> PlanPeriod(std::span<const ItemRequest> items);
// The same, but one item's error is only its own status. Items without a policy are left out.
absl::StatusOr<PeriodOrders> PlanEachItem(std::span<const ItemRequest> items, const Runner& runner);

// `state` as a plan takes it: with its open orders at any lead time, and its date as a season's
// period.
State AsPlanned(const Policy& policy, State state);

// The quantities of a recovery policy's decision.
inline Order OrderIn(const Decision& decision) {
  return {decision[Output::kManufacture], decision[Output::kRemanufacture]};
}

}  // namespace capstock
