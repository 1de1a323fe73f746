#include "offline/item/core_value.h"

#include <algorithm>
#include <vector>

#include "engine/item/core_price.h"

namespace capstock {
namespace {

// An item that would take cores at their price is never planned to be wholly new.
constexpr double kLeastShare = 0.01;
// Of a lot of each item that saves more, this share is kept for it. Taking such a core costs this
// share of what that item would lose, since cores may have come in before it needs them.
constexpr double kReservedShareOfLot = 0.75;
constexpr double kChanceReserveIsNeeded = 0.5;

// A saving is known only roughly, since it depends on the lots. So items whose savings lie within
// this share of the price take turns at the cores, and none gets them all.
constexpr double kNearTie = 0.02;
constexpr int kPriceBisections = 30;

// Where a core saves a lost sale, its price leaves the item this share of that saving. At the full
// saving, the item would gain nothing for the risk of holding the unit, and would never remake it.
constexpr double kGainLeftToItem = 0.15;
// An item with a service target that can only be remade has no cost of a lost sale yet. It is taken
// to be at least so many times the cost of a remade unit.
constexpr double kLeastLostSaleFactor = 2;
// The cost of a unit from a process that the item does not have.
constexpr double kNotPossible = 1e30;

// Of a good unit from `process` in its usual lots, with their set-ups and their holding.
double CostOfAUnit(const ItemPlan& plan, const Process& process, double yield, double rate) {
  if (process.capacity == 0) return kNotPossible;
  const double lot = plan.UsualLot(process, rate);
  return (process.Cost(lot / yield) + MeanHoursCost(plan, process, lot / yield, 0)) / lot +
         std::min(plan.holding_cost * (lot / rate - 1) / 2, process.unit_cost);
}

// What a good remade unit saves: a new one, or a lost sale where that is the cheaper alternative.
double SavingByRemaking(const ItemPlan& plan, double rate) {
  const double remade = CostOfAUnit(plan, plan.remanufacture, plan.yield, rate);
  const double made = CostOfAUnit(plan, plan.manufacture, 1, rate);
  // A service target sets the cost of a lost sale later, and above that of a new unit.
  if (plan.has_service_target && plan.manufacture.capacity > 0) return made - remade;
  const double lost = plan.has_service_target
                          ? std::max({plan.lost_sale_cost, plan.manufacture.unit_cost,
                                      kLeastLostSaleFactor * remade})
                          : plan.lost_sale_cost;
  return std::min(made - remade, (1 - kGainLeftToItem) * (lost - remade));
}

// The demand of the period in which a unit picked at random from the next year's is sold.
double RateOfAUsualUnit(const ItemPlan& plan) {
  double total = 1e-9;
  double squares = 1e-18;
  for (int t = 0; t < PeriodsPerYear(plan.span); ++t) {
    const double demand = plan.In(plan.LeadTime() + t).demand;
    total += demand;
    squares += demand * demand;
  }
  return squares / total;
}

struct CoreUser {
  // The cores a period that it would take at `price`.
  double TakenAt(double price) const {
    if (saving <= 0) return 0;
    return usable * std::clamp(0.5 + (saving - price) / (2 * kNearTie * saving), 0.0, 1.0);
  }

  ItemPlan* plan;
  double saving;  // By a core.
  double needed;  // Cores a period, to meet all its demand.
  double usable;  // Of those, as many as its capacity allows.
  double lot;     // In cores.
};

// The lowest price at which `users` take no more than so many cores a period.
double ClearingPrice(std::span<const CoreUser> users, double supply) {
  const auto suffices = [&](double price) {
    double taken = 0;
    for (const CoreUser& user : users) taken += user.TakenAt(price);
    return taken <= supply;
  };
  if (suffices(0)) return 0;
  double low = 0;
  double high = (1 + 2 * kNearTie) * std::ranges::max(users, {}, &CoreUser::saving).saving;
  for (int step = 0; step < kPriceBisections; ++step) {
    const double middle = (low + high) / 2;
    (suffices(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace

void ValueCores(std::span<ItemPlan* const> family, std::optional<double> in_stock) {
  const int quarter = CorePeriods(*family[0]);
  std::vector<CoreUser> users;
  double supply = 0;  // A period.
  double usual_stock = 0;
  for (ItemPlan* plan : family) {
    const double rate = std::max(plan->TotalDemand(plan->LeadTime(), quarter) / quarter, 1e-9);
    const double saving = SavingByRemaking(*plan, RateOfAUsualUnit(*plan));
    users.push_back({plan, plan->yield * saving, rate / plan->yield,
                     std::min(rate / plan->yield, plan->remanufacture.capacity),
                     plan->UsualLot(plan->remanufacture, rate) / plan->yield});
    usual_stock = std::max(usual_stock, users.back().lot);
    for (int t = 0; t < quarter; ++t) supply += plan->In(t).returns / quarter;
  }
  if (in_stock) supply = std::max(supply + (*in_stock - usual_stock) / quarter, 0.0);

  const double price = ClearingPrice(users, supply);
  double reserve = 0;  // For the items that get all the cores that they can use.
  double reserved_saving = 0;
  for (const CoreUser& user : users) {
    if (user.usable == 0 || user.TakenAt(price) < user.usable) continue;
    reserve += kReservedShareOfLot * user.lot;
    reserved_saving += kReservedShareOfLot * user.lot * user.saving;
  }
  for (const CoreUser& user : users) {
    ItemPlan::Cores& cores = user.plan->cores;
    const double taken = user.TakenAt(price);
    const bool goes_short = price > 0 && taken < user.usable;
    const bool served = user.saving > 0 && price <= (1 + 1.5 * kNearTie) * user.saving;
    cores.share = served ? std::max(taken / user.needed, kLeastShare) : 0;
    // An item that takes its turn is indifferent between its two processes.
    cores.price = served && goes_short ? user.saving : price;
    cores.reserve = goes_short ? reserve : 0;
    cores.reserve_price =
        cores.reserve > 0
            ? std::max(kChanceReserveIsNeeded * (reserved_saving / reserve - price), 0.0)
            : 0;
  }
}

}  // namespace capstock
