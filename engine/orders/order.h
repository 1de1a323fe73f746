// One item's order, with the figures and the words behind it.
#pragma once

#include <optional>
#include <span>

#include "capstock/v1/orders.pb.h"
#include "engine/item/fit.h"
#include "engine/orders/planned_item.h"

namespace capstock {

// What an order's reason draws on, besides the item itself.
struct OrderContext {
  const CostToGo* after = nullptr;   // The arrival of the order, if that cost-to-go is at hand.
  std::span<const Limit> limits;     // Of the period, once they are shared out.
  std::optional<Order> recommended;  // Set if the order is the planner's own.
  bool bought = false;
  std::vector<std::string> stock_remarks;  // Sentences about its stock, without their full stops.
  const google::protobuf::RepeatedPtrField<std::string>* effects = nullptr;  // As in ItemRecord.
};

// Without its version, its hours and its schedule.
v1::Order DescribeOrder(const PlannedItem& item, const Position& position, const Order& order,
                        const OrderContext& context = {});

// The projection through the period in which the slower process's order arrives. It counts on what
// the quicker process could still add in the next period.
Projection ThroughArrival(const DatedItem& item, const Order& order);

// For how many periods the mean demand is met by the stock, the open orders and `more` units. An
// order that comes after the lead time counts only if the rest lasts until then. Nothing if that is
// for ever.
std::optional<double> CoverOf(const DatedItem& item, double more = 0);

}  // namespace capstock
