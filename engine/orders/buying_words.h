// What an order's reason says of its suppliers.
#pragma once

#include <string>

#include "engine/item/order_curve.h"
#include "engine/orders/schedule.h"

namespace capstock {

// Each is a sentence without its full stop, or empty.
struct BuyingWords {
  // `curve` is the item's own, with its share of its supplier's order.
  BuyingWords(const ScheduledItem& scheduled, const OrderCurve& curve, absl::string_view currency);

  std::string lead_time;  // How the measured one differs from the stated one.
  std::string joint;      // Why the order differs from the one that the item would place alone.
  std::string price;
  std::string rush;
  std::string cores;
  bool is_added = false;
};

}  // namespace capstock
