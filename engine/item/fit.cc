#include "engine/item/fit.h"

#include <cmath>
#include <map>
#include <numeric>

#include "engine/item/fit_to_limits.h"

namespace capstock {
namespace {

bool IsBroken(const Limit& limit) { return limit.load > limit.Most() + 1e-6; }

bool BreaksASupplier(const FittedPeriod& fitted) {
  return std::ranges::any_of(fitted.limits, [](const Limit& limit) {
    return limit.kind == Limit::Kind::kSupplier && IsBroken(limit);
  });
}

// The suppliers whose items gain more by an order today than it costs, or whose order a planner's
// own quantity calls for.
SupplierNames WorthAnOrder(std::span<const Bid> bids, const Runner& runner) {
  std::map<std::string, std::vector<const Bid*>> by_supplier;
  for (const Bid& bid : bids) {
    if (bid.plan->buying.IsJoint()) by_supplier[bid.plan->buying.supplier].push_back(&bid);
  }
  SupplierNames worth;
  for (const auto& [name, own] : by_supplier) {
    const FittedPeriod without = FitToLimits(own, {}, runner);
    const FittedPeriod with = FitToLimits(own, {name}, runner);
    if (BreaksASupplier(without) || (!BreaksASupplier(with) && with.Cost() < without.Cost()))
      worth.insert(name);
  }
  return worth;
}

// What raises the cores that the period's orders leave to the level that the plant's plan has.
double CoresToBuy(const Bid& bid, const FittedPeriod& fitted, size_t index) {
  const ItemPlan& plan = *bid.plan;
  if (!plan.buying.BuysCores()) return 0;
  double left = bid.cores - fitted.chosen[index].order.remanufacture;
  for (const Use& use : fitted.uses[index]) {
    if (const Limit& pool = fitted.limits[use.limit]; pool.kind == Limit::Kind::kCores)
      left = pool.regular - pool.load;
  }
  const double lacking =
      EntryIn(plan.buying.core_levels, bid.period, 0) - std::max(left, 0.0) - bid.cores_due;
  return Tidy(plan.unit *
              std::floor(std::clamp(lacking, 0.0, plan.buying.core_limit) / plan.unit + 1e-6));
}

}  // namespace

Bid Bid::Of(const DatedItem& item, const OrderCurve& curve, const FixedOrder& fixed,
            const std::optional<Order>& advice) {
  const ItemPlan& plan = item.plan();
  Bid bid = {.plan = &plan,
             .period = item.now(),
             .cores = item.position().cores,
             .rest_of_making = item.RestOfHours(plan.manufacture),
             .rest_of_remaking = item.RestOfHours(plan.remanufacture),
             .running_making = item.RunningLoad(plan.manufacture),
             .running_remaking = item.RunningLoad(plan.remanufacture),
             .running_tonnes =
                 ReleasedTonnes(plan, item.position().released, plan.budget.periods - item.now()),
             .tonnes = plan.budget.TonnesFor(item.now())};
  const std::vector<double>& due = item.position().cores_due;
  bid.cores_due = std::accumulate(due.begin(), due.end(), 0.0);
  std::vector<PricedOrder>& options = bid.options;
  const bool advised = advice && fixed.Over(*advice) == *advice;
  if (advised) options.push_back({*advice, HUGE_VAL});
  double least = HUGE_VAL;  // With the hours at the night's prices.
  curve.ForEachOrder(fixed, [&](const PricedOrder& option) {
    least = std::min(least, option.cost + curve.HoursCost(option.order));
    if (!advised || option.order != *advice) options.push_back(option);
  });
  // Any one line may have to make up its supplier's minimum.
  if (const double minimum = plan.buying.minimum_value; minimum > 0 && !fixed.any()) {
    const Process& buy = plan.manufacture;
    curve.ForEachLargerOrder(buy.AtLeast(minimum / std::max(buy.Price(HUGE_VAL), 1e-12)),
                             [&](const PricedOrder& option) { options.push_back(option); });
  }
  if (advised) options[0].cost = std::min(curve.Cost(*advice), least - curve.HoursCost(*advice));
  // A minimum share of remanufacture gives way where the limits leave no room for it. Each core
  // that is not remade then counts as a lost sale.
  if (const Order none = fixed.Over({}); none != fixed.Over(curve.Least())) {
    const double forgone = plan.lost_sale_cost * curve.Least().remanufacture;
    options.push_back(
        {none, std::max(curve.Cost(none), curve.Cost(fixed.Over(curve.Least()))) + forgone});
  }
  return bid;
}

double FittedPeriod::Cost() const {
  double cost = 0;
  for (const PricedOrder& option : chosen) cost += option.cost;
  for (const Limit& limit : limits)
    cost += limit.goes_out ? limit.weighed_cost : limit.OvertimeCost(limit.load);
  return cost;
}

FittedPeriod FitPeriod(std::span<const Bid> bids, const Runner& runner) {
  std::vector<const Bid*> all(bids.size());
  std::ranges::transform(bids, all.begin(), [](const Bid& bid) { return &bid; });
  SupplierNames going_out = WorthAnOrder(bids, runner);
  FittedPeriod fitted;
  // Other limits may leave an order empty, or below its minimum. It then waits.
  for (size_t before = SIZE_MAX; going_out.size() < before && !runner.Stopped();) {
    before = going_out.size();
    fitted = FitToLimits(all, going_out, runner);
    for (const Limit& limit : fitted.limits) {
      if (limit.goes_out && (IsBroken(limit) || limit.load == 0)) going_out.erase(limit.name);
    }
  }
  for (size_t i = 0; i < fitted.chosen.size(); ++i)
    fitted.purchases.push_back({bids[i].rush, CoresToBuy(bids[i], fitted, i)});
  return fitted;
}

}  // namespace capstock
