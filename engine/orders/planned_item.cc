#include "engine/orders/planned_item.h"

#include <algorithm>

#include "engine/base/status.h"
#include "engine/item/order_curve.h"
#include "engine/model/prices.h"
#include "engine/model/provenance.h"
#include "engine/policy/plan_period.h"

namespace capstock {

// A day within the history stands for the start of the first period after it.
RestOfPeriod PlannedItem::Rest() const {
  if (period < plan().first_period) return {};
  RestOfPeriod rest = {ShareOfPeriodFrom(day, span, plan().weekdays)};
  if (plan().first_period < 0) return rest;
  rest.hours = ShareOfPeriodFrom(day, span, kMondayToFriday);
  rest.days_gone = static_cast<int>(day - FirstDay(0));
  return rest;
}

State PlannedItem::StateOf(const Position& position) const {
  State state;
  state[Input::kServiceable] = position.on_hand;
  state[Input::kReturned] = position.cores;
  state[Input::kOnOrder] = position.OnOrder();
  state[Input::kAllowancePrice] = allowance_price;
  if (plan().first_period < 0) {
    state[Input::kPeriod] = now + 1;
  } else {
    state.date = position.rest.IsWhole() ? FirstDayOf(plan().first_period + now, span) : day;
  }
  if (!position.rest.IsWhole()) {
    state.period_left = position.rest.demand;
    state.sold = position.rest.sold;
  }
  state.due = position.receipts;
  if (position.customer_orders) state.customer_orders = *position.customer_orders;
  state.committed = position.promised;
  state.count_on_order = true;
  state.released = position.released;
  state.cores_due = position.cores_due;
  return state;
}

absl::StatusOr<PlannedItem> PlannedItem::Of(const Policy& policy, const PlanningDay& day) {
  ASSIGN_OR_RETURN(Policy planned, WithItemPlan(policy));
  PlannedItem item = {std::move(planned)};
  const ItemPlan& plan = item.plan();
  item.span = plan.first_period >= 0 ? plan.span : day.span;
  item.period = PeriodOf(day.date, item.span);
  item.day = day.date;
  if (day.period) {
    item.now = *day.period;
  } else if (plan.first_period >= 0) {
    item.now = static_cast<int>(
        std::clamp<int64_t>(item.period - plan.first_period, 0, ItemPlan::kMostPeriods));
  } else if (plan.periods.size() > 1) {
    if (std::ssize(plan.periods) != SeasonLength(item.span))
      return Invalid("its season is not the plant's; ask `capstock decide`");
    item.now = SeasonPosition(item.period, item.span);
  }
  item.allowance_price = day.allowance_price.value_or(0);
  if (!day.allowance_price &&
      std::ranges::count(policy.axes(), Input::kAllowancePrice, &Axis::input) > 0) {
    ASSIGN_OR_RETURN(const v1::Provenance origin, ProvenanceOf(policy));
    const v1::RecoveryModel& model = origin.model().recovery();
    item.allowance_price = PricesOf(model.carbon())[model.start().price_level()].buy;
  }
  if (!plan.carbon.surcharges.empty()) {
    ASSIGN_OR_RETURN(const auto placed, item.policy.PositionIn(item.StateOf({})));
    item.price_level = placed.price_level;
  }
  return item;
}

Order PlannedItem::BestOnCurve(const Position& position, const CostToGo* after) const {
  const DatedItem item = At(position);
  return (after != nullptr ? OrderCurve(item, std::make_shared<Arrival>(item, *after))
                           : OrderCurve(item))
      .Best();
}

Order PlannedItem::WouldOrder(const Position& position, const CostToGo* after) const {
  const absl::StatusOr<Order> decided = Decide(position, after);
  return decided.ok() ? *decided : BestOnCurve(position, after);
}

absl::StatusOr<Order> PlannedItem::Decide(const Position& position, const CostToGo* after) const {
  if (plan_of_the_day) return BestOnCurve(position, after);
  const State state = StateOf(position);
  ASSIGN_OR_RETURN(const Decision decision,
                   after != nullptr ? policy.Decide(state, *after) : policy.Decide(state));
  return OrderIn(decision);
}

double PlannedItem::Margin(double price) const {
  return std::max(
      {(price > 0 ? price : plan().lost_sale_cost) - UnitCost(), plan().backlog_cost, 0.0});
}

}  // namespace capstock
