#include "engine/orders/reorder_point.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"

namespace capstock {
namespace {

double NetOf(const v1::Order& order) {
  return order.on_hand() + order.on_order() - order.committed();
}

// What the item would order with so many units and `cores`. Those units are today's stock, then
// its open orders that come within the lead time, the earliest first, and then more stock.
Order OrderAt(const PlannedItem& item, const Position& today, const CostToGo& after, double units,
              double cores) {
  const int lead_time = item.plan().LeadTime();
  Position position = {
      .cores = cores, .customer_orders = today.customer_orders, .rest = today.rest};
  double rest = units - std::max(today.on_hand, 0.0);
  for (int ahead = 1; ahead <= lead_time && rest > 0; ++ahead) {
    const double due = std::min(today.Receipt(ahead), rest);
    if (due > 0) position.AddReceipt(ahead, due);
    rest -= due;
  }
  position.on_hand = std::max(Tidy(units - position.OnOrder()), 0.0);
  // Later receipts would change the cost-to-go, and a reorder point does not count on them.
  return item.WouldOrder(position, today.LastReceipt() <= lead_time ? &after : nullptr);
}

// The limit that most other items compete for, such as "the hours of Line A". Empty if none is.
std::string ScarcestLimit(const ScheduledItem& scheduled) {
  const auto cost_of_a_unit = [](const SharedLimit& one) {
    return one.limit.price * std::max(one.use.each.manufacture, one.use.each.remanufacture);
  };
  const auto most = std::ranges::max_element(scheduled.limits, {}, cost_of_a_unit);
  if (most == scheduled.limits.end() || cost_of_a_unit(*most) <= 0) return "";
  const Limit& limit = most->limit;
  return (limit.of_hours()                        ? "the hours of "
          : limit.kind == Limit::Kind::kCores     ? "the cores "
          : limit.kind == Limit::Kind::kComponent ? "the component "
                                                  : "") +
         limit.name;
}

}  // namespace

// It is found by bisection, to within about 1%.
void SetLevels(const PlannedItem& item, const DatedItem& dated, const CostToGo& after,
               v1::Order& order) {
  constexpr double kPrecision = 0.01;
  const ItemPlan& plan = item.plan();
  const Position& today = dated.position();
  // An item that remakes its cores at any stock has a reorder point only for new units.
  double cores = today.cores;
  if (cores > 0 && OrderAt(item, today, after, 2 * item.UsualPeak(), cores) != Order()) cores = 0;
  Order last = OrderAt(item, today, after, 0, cores);
  const auto orders_at = [&](double steps) {
    const Order own = OrderAt(item, today, after, steps * plan.unit, cores);
    if (own != Order()) last = own;
    return own != Order();
  };
  if (last == Order()) return;
  const double rate = order.forecast() / plan.unit;
  double low = 0;  // In steps of the unit. It orders here, and does not at `high`.
  double high = std::ceil(2 * rate * (plan.LeadTime() + 1)) + 1;
  while (2 * high * plan.unit < kMaxQuantity && orders_at(high))
    low = std::exchange(high, 2 * high);
  const double now = std::ceil(NetOf(order) / plan.unit);
  // Today's stock is tried first, so that the point lies on its right side.
  for (double middle = now > low && now < high ? now : 0;
       middle > 0 || high - low > std::max(1.0, kPrecision * low); middle = 0) {
    if (middle == 0) middle = std::floor((low + high) / 2);
    (orders_at(middle) ? low : high) = middle;
  }
  const int lead_time = (last.manufacture > 0 ? plan.manufacture : plan.remanufacture).lead_time;
  order.set_reorder_point(Tidy(low * plan.unit));
  order.set_safety_stock(Tidy(std::max(low - std::round(rate * (lead_time + 1)), 0.0) * plan.unit));
}

std::string WhyOffThePoint(const v1::Order& order, const DatedItem& dated,
                           const ScheduledItem* scheduled) {
  const bool orders = order.manufacture() + order.remanufacture() > 0;
  if (!order.has_reorder_point() || orders == (NetOf(order) <= order.reorder_point())) return "";
  const std::string point = Pretty(order.reorder_point());
  const bool shares = scheduled != nullptr && !scheduled->limits.empty();
  if (!orders) {
    const std::string limit = shares ? ScarcestLimit(*scheduled) : "";
    return absl::StrCat("It has reached its reorder point of ", point, ", but ",
                        order.rush() > 0 ? "the rush order covers it for now"
                        : !limit.empty() ? "other items gain more by " + limit + " today"
                                         : "ordering later costs about the same");
  }
  return absl::StrCat("It is above its reorder point of ", point, ", but ",
                      dated.position().LastReceipt() > dated.plan().LeadTime()
                          ? "some of what is due comes after this order would"
                      : order.manufacture() == 0
                          ? "it is cheaper to remake the cores than to keep them"
                      : shares ? "there is room for it today that may be scarce later"
                               : "ordering now costs about the same");
}

}  // namespace capstock
