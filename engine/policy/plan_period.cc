#include "engine/policy/plan_period.h"

#include <algorithm>
#include <numeric>

#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/item/cost_to_go.h"

namespace capstock {

absl::StatusOr<PeriodOrders> PlanPeriod(std::span<const ItemRequest> items) {
  if (items.size() > kMostItemsPlanned)
    return Invalid("items: want at most ", kMostItemsPlanned, ", got ", items.size());
  std::vector<size_t> by_name(items.size());
  std::iota(by_name.begin(), by_name.end(), 0);
  const auto name_of = [items](size_t i) { return items[i].policy->name(); };
  std::ranges::stable_sort(by_name, {}, name_of);
  if (const auto twice = std::ranges::adjacent_find(by_name, {}, name_of); twice != by_name.end()) {
    return Invalid("items[", twice[1], "]: ", Quoted(name_of(*twice)), " is also items[", *twice,
                   "]; give each item once, with the sum of its stocks");
  }

  PeriodOrders planned = {.orders = std::vector<Order>(items.size())};
  std::vector<Bid> bids;
  std::vector<size_t> bidders;
  const auto add = [&](size_t i) -> absl::Status {
    const Policy& policy = *items[i].policy;
    State state = items[i].state;
    state.count_on_order = true;
    if (const ItemPlan* plan = policy.plan(); plan != nullptr && plan->repeats && state.date &&
                                              !state[Input::kPeriod] &&
                                              std::ssize(plan->periods) == SeasonLength(plan->span))
      state[Input::kPeriod] = SeasonPosition(PeriodOf(*state.date, plan->span), plan->span) + 1;
    if (policy.plan() != nullptr && policy.plan()->SharesLimits()) {
      const ItemPlan& plan = *policy.plan();
      if (state.date && !state[Input::kPeriod] &&
          PeriodOf(*state.date, plan.span) < plan.first_period) {
        return Invalid("date: its hours are known from ",
                       absl::FormatCivilTime(FirstDayOf(plan.first_period, plan.span)),
                       " on; give that day or a later one");
      }
      ASSIGN_OR_RETURN(auto placed, policy.PositionIn(state));
      const DatedItem item(plan, std::move(placed.position), placed.period, placed.price_level);
      CostToGo after = std::move(CostsToGoAfterArrival(item, 1)[0]);
      ASSIGN_OR_RETURN(const Decision advice, policy.Decide(state, after));
      const OrderCurve curve(item, std::make_shared<Arrival>(item, std::move(after)));
      bids.push_back(Bid::Of(item, curve, {}, OrderIn(advice)));
      bidders.push_back(i);
      return absl::OkStatus();
    }
    if (std::ranges::count(policy.axes(), Input::kServiceable, &Axis::input) == 0)
      return Invalid("policy ", Quoted(policy.name()), " is not for an item that is stocked");
    ASSIGN_OR_RETURN(const Decision decision, policy.Decide(state));
    planned.orders[i] = OrderIn(decision);
    return absl::OkStatus();
  };
  for (const size_t i : by_name) {
    if (const absl::Status status = add(i); !status.ok())
      return At(absl::StrCat("items[", i, "]"), status);
  }
  FittedPeriod fitted = FitPeriod(bids);
  for (size_t k = 0; k < bidders.size(); ++k) planned.orders[bidders[k]] = fitted.chosen[k].order;
  planned.limits = std::move(fitted.limits);
  return planned;
}

}  // namespace capstock
