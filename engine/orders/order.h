// One item's order, with the figures and the words behind it.
#pragma once

#include <optional>
#include <span>

#include "capstock/v1/orders.pb.h"
#include "engine/item/fit.h"
#include "engine/orders/planned_item.h"
#include "engine/orders/schedule.h"

namespace capstock {

// What an order's reason draws on, besides the item itself.
struct OrderContext {
  const CostToGo* after = nullptr;  // The arrival of the order, if that cost-to-go is at hand.
  const ScheduledItem* scheduled = nullptr;  // If it has been, for its limits and its links.
  std::optional<Order> recommended;          // Set if the order is the planner's own.
  bool bought = false;
  std::vector<std::string> stock_remarks;  // Sentences about its stock, without their full stops.
  const google::protobuf::RepeatedPtrField<std::string>* effects = nullptr;  // As in ItemRecord.
  absl::string_view currency;
};

// Without its version, its hours and its schedule.
v1::Order DescribeOrder(const PlannedItem& item, const Position& position, const Order& order,
                        const OrderContext& context = {});

}  // namespace capstock
