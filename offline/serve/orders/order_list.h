// From a store's policies and a plant's position to the period's orders, schedules and exceptions.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "capstock/v1/orders.pb.h"
#include "capstock/v1/plant.pb.h"
#include "engine/item/fit.h"
#include "engine/orders/plant_today.h"
#include "offline/base/monitor.h"

namespace capstock {

inline constexpr int kLeastPeriodsScheduled = 13;

struct OrderRequest {
  std::span<const ServedPolicy> policies;  // In the order of their names.
  const v1::NightRecord& night;
  // Each table that is set stands in place of the one that the night was given.
  v1::PlantPosition position;
  std::map<std::string, FixedOrder> fixed;  // By item.
  absl::CivilDay date;
  std::optional<double> allowance_price;
  bool missing_as_zero = false;  // Whether an item that the stock lacks has none.
  int periods = kLeastPeriodsScheduled;
  bool outlook = false;
  Progress progress;
  std::map<std::string, std::string> unreadable;  // By item: why its stored policy was refused.
  bool by_item = false;                           // Whether the outlook has each item's year too.
};

// Adds to `pictures` one for each order, unless it is null. InvalidArgument if there is no stock,
// if no item can be planned, or if a fixed order or the number of periods cannot be used.
absl::StatusOr<v1::OrderList> PlanOrders(OrderRequest request,
                                         std::vector<v1::ItemPicture>* pictures);

// Of the items among `policies`, in the first period after the night's history.
std::vector<v1::ItemPicture> PicturesOf(std::span<const Policy> policies,
                                        const v1::NightRecord& night);

}  // namespace capstock
