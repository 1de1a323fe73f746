#include "engine/policy/plan_period.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/item/assembly.h"
#include "engine/item/cost_to_go.h"

namespace capstock {
namespace {

// Holds the items that share a limit to one view of it.
class Agreement {
 public:
  // `index` is the item's in the request.
  absl::Status Add(size_t index, absl::string_view own_name, const State& state,
                   const DatedItem& item) {
    const ItemPlan& plan = item.plan();
    const View own = {index, plan.first_period + item.now(), item.position().rest.hours,
                      state.date || state[Input::kPeriod], item.position().cores};
    const auto check = [&](Limit::Kind kind, const std::string& name) -> absl::Status {
      if (name.empty()) return absl::OkStatus();
      const View& first = first_.try_emplace({kind, name}, own).first->second;
      const auto differ = [&](const char* what, const char* fix) {
        return Invalid("items[", index, "]: it shares ",
                       kind == Limit::Kind::kTonnes ? name : Quoted(name), " with items[",
                       first.index, "], but ", what, "; ", fix);
      };
      // Without any date, each policy starts from its own night, which may be an earlier one.
      if ((own.is_dated || first.is_dated) &&
          (own.period != first.period || own.hours != first.hours))
        return differ("is for another day", "give the plan one date");
      if (kind == Limit::Kind::kCores && own.cores != first.cores)
        return differ("gives another stock of those cores", "give each all of them as `returned`");
      return absl::OkStatus();
    };
    RETURN_IF_ERROR(check(Limit::Kind::kHours, plan.manufacture.resource));
    RETURN_IF_ERROR(check(Limit::Kind::kHours, plan.remanufacture.resource));
    RETURN_IF_ERROR(check(Limit::Kind::kCores, plan.cores.code));
    RETURN_IF_ERROR(check(Limit::Kind::kSupplier, plan.buying.supplier));
    for (const Part& part : plan.parts) RETURN_IF_ERROR(check(Limit::Kind::kComponent, part.item));
    if (plan.IsComponent()) RETURN_IF_ERROR(check(Limit::Kind::kComponent, std::string(own_name)));
    return check(Limit::Kind::kTonnes, plan.budget.holds ? "the carbon budget" : "");
  }

 private:
  struct View {
    size_t index;
    int64_t period;
    double hours;
    bool is_dated;
    double cores;
  };

  std::map<std::pair<Limit::Kind, std::string>, View> first_;
};

// An item that shares a limit, with what its own policy says.
struct Sharer {
  static absl::StatusOr<Sharer> Of(size_t index, const Policy& policy, const State& state) {
    const ItemPlan& plan = *policy.plan();
    if (state.date && !state[Input::kPeriod] &&
        PeriodOf(*state.date, plan.span) < plan.first_period) {
      return Invalid("date: its hours are known from ",
                     absl::FormatCivilTime(FirstDayOf(plan.first_period, plan.span)),
                     " on; give that day or a later one");
    }
    ASSIGN_OR_RETURN(auto placed, policy.PositionIn(state));
    Sharer own = {index, &policy, std::move(placed)};
    own.after = std::move(CostsToGoAfterArrival(own.Dated(), 1)[0]);
    ASSIGN_OR_RETURN(const Decision advice, policy.Decide(state, own.after, &own.arrival));
    own.advice = OrderIn(advice);
    return own;
  }

  DatedItem Dated() const {
    return {*policy->plan(), placed.position, placed.period, placed.price_level};
  }

  size_t index;  // In the request.
  const Policy* policy;
  Policy::DatedPosition placed;
  CostToGo after;
  Order advice;
  std::shared_ptr<const Arrival> arrival;  // Until its bid is made.
};

FittedPeriod FitTogether(std::span<Sharer> sharers, const Runner& runner) {
  std::vector<Assembly::Item> items;
  for (const Sharer& one : sharers) {
    items.push_back({one.policy->name(), one.policy->plan(), &one.placed.position,
                     one.placed.period, one.placed.price_level});
  }
  Assembly assembly(std::move(items), runner);
  std::vector<Bid> bids(sharers.size());
  runner.ForEach(bids.size(), [&](size_t k) {
    bids[k] =
        assembly.BidOf(k, sharers[k].after, {}, sharers[k].advice, std::move(sharers[k].arrival));
  });
  return runner.Stopped() ? FittedPeriod() : FitPeriod(bids, runner);
}

absl::StatusOr<Order> OrderAlone(const Policy& policy, const State& state) {
  if (std::ranges::count(policy.axes(), Input::kServiceable, &Axis::input) == 0)
    return Invalid("policy ", Quoted(policy.name()), " is not for an item that is stocked");
  ASSIGN_OR_RETURN(const Decision decision, policy.Decide(state));
  return OrderIn(decision);
}

}  // namespace

State AsPlanned(const Policy& policy, State state) {
  state.count_on_order = true;
  if (const ItemPlan* plan = policy.plan(); plan != nullptr && plan->repeats && state.date &&
                                            !state[Input::kPeriod] &&
                                            std::ssize(plan->periods) == SeasonLength(plan->span))
    state[Input::kPeriod] = SeasonPosition(PeriodOf(*state.date, plan->span), plan->span) + 1;
  return state;
}

absl::StatusOr<PeriodOrders> PlanEachItem(std::span<const ItemRequest> items,
                                          const Runner& runner) {
  if (items.size() > kMostItemsPlanned)
    return Invalid("items: want at most ", kMostItemsPlanned, ", got ", items.size());
  std::vector<size_t> by_name(items.size());
  std::iota(by_name.begin(), by_name.end(), 0);
  std::erase_if(by_name, [items](size_t i) { return items[i].policy == nullptr; });
  const auto name_of = [items](size_t i) { return items[i].policy->name(); };
  std::ranges::stable_sort(by_name, {}, name_of);
  if (const auto twice = std::ranges::adjacent_find(by_name, {}, name_of); twice != by_name.end()) {
    return Invalid("items[", twice[1], "]: ", Quoted(name_of(*twice)), " is also items[", *twice,
                   "]; give each item once, with the sum of its stocks");
  }

  PeriodOrders planned = {.orders = std::vector<Order>(items.size()),
                          .statuses = std::vector<absl::Status>(items.size()),
                          .purchases = std::vector<Purchases>(items.size())};
  std::vector<Sharer> sharers;
  Agreement agreement;
  for (const size_t i : by_name) {
    RETURN_IF_ERROR(runner.status());
    const Policy& policy = *items[i].policy;
    const State state = AsPlanned(policy, items[i].state);
    if (policy.plan() == nullptr || !policy.plan()->SharesLimits()) {
      const absl::StatusOr<Order> order = OrderAlone(policy, state);
      planned.orders[i] = order.value_or(Order());
      planned.statuses[i] = order.status();
      continue;
    }
    absl::StatusOr<Sharer> sharer = Sharer::Of(i, policy, state);
    planned.statuses[i] = sharer.status();
    if (!sharer.ok()) continue;
    RETURN_IF_ERROR(agreement.Add(i, policy.name(), state, sharer->Dated()));
    sharers.push_back(*std::move(sharer));
  }
  FittedPeriod fitted = FitTogether(sharers, runner);
  RETURN_IF_ERROR(runner.status());
  for (size_t k = 0; k < sharers.size(); ++k) {
    planned.orders[sharers[k].index] = fitted.chosen[k].order;
    planned.purchases[sharers[k].index] = fitted.purchases[k];
  }
  planned.limits = std::move(fitted.limits);
  return planned;
}

absl::StatusOr<PeriodOrders> PlanPeriod(std::span<const ItemRequest> items) {
  ASSIGN_OR_RETURN(PeriodOrders planned, PlanEachItem(items, {}));
  for (size_t i = 0; i < items.size(); ++i)
    RETURN_IF_ERROR(At(absl::StrCat("items[", i, "]"), planned.statuses[i]));
  return planned;
}

}  // namespace capstock
