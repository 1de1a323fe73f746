#include "offline/item/core_value.h"

#include <algorithm>
#include <vector>

namespace capstock {
namespace {

// An item that would take cores at their price is never planned to be wholly new.
constexpr double kLeastShare = 0.01;
// Of a lot of each item that saves more, this share is kept for it. Taking such a core costs this
// share of what that item would lose, since cores may have come in before it needs them.
constexpr double kReservedShareOfLot = 0.75;
constexpr double kChanceReserveIsNeeded = 0.5;

// Of a good unit from `process` in its usual lots, with their set-ups and their holding.
double CostOfAUnit(const ItemPlan& plan, const Process& process, double yield, double rate,
                   int periods) {
  if (process.capacity == 0) return plan.lost_sale_cost;
  double hour_price = 0;
  for (int t = 0; t < periods; ++t) hour_price += process.HoursIn(t).price / periods;
  const double lot = plan.UsualLot(process, rate);
  return (process.unit_cost + hour_price * process.unit_hours) / yield +
         (process.setup_cost + hour_price * process.setup_hours) / lot +
         std::min(plan.holding_cost * (lot / rate - 1) / 2, process.unit_cost);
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
  ItemPlan* plan;
  double saving;  // By a core.
  double needed;  // Cores a period, to meet all its demand.
  double usable;  // Of those, as many as its capacity allows.
  double lot;     // In cores.
};

}  // namespace

void ValueCores(std::span<ItemPlan* const> family, std::optional<double> in_stock) {
  const int quarter = std::min(PeriodsPerYear(family[0]->span) / 4, 30);
  std::vector<CoreUser> users;
  double supply = 0;  // A period.
  double usual_stock = 0;
  for (ItemPlan* plan : family) {
    const double rate = std::max(plan->TotalDemand(plan->LeadTime(), quarter) / quarter, 1e-9);
    const double usual = RateOfAUsualUnit(*plan);
    const double saving = CostOfAUnit(*plan, plan->manufacture, 1, usual, quarter) -
                          CostOfAUnit(*plan, plan->remanufacture, plan->yield, usual, quarter);
    users.push_back({plan, plan->yield * saving, rate / plan->yield,
                     std::min(rate / plan->yield, plan->remanufacture.capacity),
                     plan->UsualLot(plan->remanufacture, rate) / plan->yield});
    usual_stock = std::max(usual_stock, users.back().lot);
    for (int t = 0; t < quarter; ++t) supply += plan->In(t).returns / quarter;
  }
  if (in_stock) supply = std::max(supply + (*in_stock - usual_stock) / quarter, 0.0);
  std::ranges::stable_sort(users, std::greater(), &CoreUser::saving);

  std::optional<double> price;
  double reserve = 0;
  double reserved_saving = 0;
  for (const CoreUser& user : users) {
    ItemPlan::Cores& cores = user.plan->cores;
    const bool served = !price && user.saving > 0;
    if (served && supply < user.usable) price = user.saving;
    const double taken = served ? std::min(supply, user.usable) : 0;
    supply -= taken;
    cores.share = served ? std::max(taken / user.needed, kLeastShare) : 0;
    cores.reserve = price ? reserve : 0;
    cores.reserve_price =
        cores.reserve > 0 ? kChanceReserveIsNeeded * (reserved_saving / reserve - *price) : 0;
    if (price || !served) continue;
    reserve += kReservedShareOfLot * user.lot;
    reserved_saving += kReservedShareOfLot * user.lot * user.saving;
  }
  for (ItemPlan* plan : family) {
    plan->cores.price = price.value_or(0);
    plan->cores.reserve_price = std::max(plan->cores.reserve_price, 0.0);
  }
}

}  // namespace capstock
