#include "offline/orders/planned_item.h"

#include <algorithm>

#include "engine/base/status.h"
#include "engine/policy/plan_period.h"
#include "offline/compiler/compile.h"
#include "offline/model/prices.h"

namespace capstock {

absl::StatusOr<PlannedItem> PlannedItem::Of(const Policy& policy, const PlanningDay& day) {
  ASSIGN_OR_RETURN(Policy planned, WithItemPlan(policy));
  PlannedItem item = {std::move(planned)};
  const ItemPlan& plan = item.plan();
  item.span = plan.first_period >= 0 ? plan.span : day.span;
  item.period = PeriodOf(day.date, item.span);
  if (plan.first_period >= 0) {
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
  return item;
}

absl::StatusOr<Order> PlannedItem::Decide(const Position& position, int ahead) const {
  State state;
  state[Input::kServiceable] = position.on_hand;
  state[Input::kReturned] = position.cores;
  state[Input::kOnOrder] = position.OnOrder();
  state[Input::kAllowancePrice] = allowance_price;
  if (plan().first_period < 0) {
    state[Input::kPeriod] = now + ahead + 1;
  } else {
    state.date = FirstDayOf(plan().first_period + now + ahead, span);
  }
  state.due = position.receipts;
  if (position.customer_orders) state.customer_orders = *position.customer_orders;
  state.committed = position.promised;
  state.count_on_order = true;
  ASSIGN_OR_RETURN(const Decision decision, policy.Decide(state));
  return OrderIn(decision);
}

bool PlannedItem::IsTabled(int ahead) const {
  return policy.has_table() &&
         (plan().first_period < 0 || std::cmp_less(now + ahead, policy.axes()[0].count));
}

double PlannedItem::Margin(double price) const {
  return std::max(
      {(price > 0 ? price : plan().lost_sale_cost) - UnitCost(), plan().backlog_cost, 0.0});
}

}  // namespace capstock
