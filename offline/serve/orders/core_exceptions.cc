#include "offline/serve/orders/core_exceptions.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"
#include "engine/orders/words.h"
#include "offline/serve/orders/exceptions.h"

namespace capstock {
namespace {

// A core is worth keeping while its holding, until its turn comes, costs less than it saves.
double CoresWorthKeeping(std::span<const ScheduledItem* const> users) {
  const PlannedItem& first = users[0]->item;
  const int year = PeriodsPerYear(first.span);
  double drain = 0;  // By how many the pile falls in a period.
  double saving = 0;
  bool ends = true;
  for (const ScheduledItem* user : users) {
    const ItemPlan& plan = user->item.plan();
    const DatedItem item = user->Dated();
    for (int t = item.now(); t < item.now() + year; ++t) {
      const double used =
          std::min<double>(plan.In(t).demand, item.SupplyFrom(plan.remanufacture, t).most);
      drain += (used / plan.remanufacture.yield - plan.CoresIn(t).own_returns) / year;
    }
    saving = std::max(saving,
                      plan.remanufacture.yield * std::min(plan.NewUnitCost(), plan.lost_sale_cost) -
                          plan.remanufacture.unit_cost);
    ends &= plan.HasEndedBy(item.now() + year);
  }
  const ItemPlan::Cores& cores = first.plan().cores;
  const double periods = (saving + cores.disposal_cost) / std::max(cores.holding_cost, 1e-12);
  return std::max(drain, 0.0) * std::min(periods, (ends ? 1 : kLongestHolding) * year);
}

void CheckPile(absl::string_view name, std::span<const ScheduledItem* const> users,
               v1::OrderList& list) {
  const PlannedItem& first = users[0]->item;
  const ItemPlan::Cores& cores = first.plan().cores;
  const int half_year = PeriodsPerYear(first.span) / 2;
  const double pile = users[0]->position.cores;
  double usable = 0;
  double waiting = 0;  // Some always wait for their next run.
  for (const ScheduledItem* user : users) {
    const double yield = user->item.plan().remanufacture.yield;
    usable += std::max(user->item.TotalDemand(half_year) - user->position.Net(), 0.0) / yield;
    waiting += user->item.UsualPeak() / yield;
  }
  const double surplus = pile - std::min(std::max(usable, waiting), cores.capacity);
  if (surplus < first.plan().unit) return;
  const double scrap = std::min(pile - waiting - CoresWorthKeeping(users), surplus);
  *list.add_exceptions() = ExceptionOf(
      name, ExceptionKind::kCores,
      surplus * (2 * half_year * cores.holding_cost + cores.disposal_cost),
      absl::StrCat("Of its ", Counted(pile, "core"), ", ", Roughly(surplus),
                   pile > cores.capacity ? " are beyond the room for them, or the need."
                                         : " will not be needed within half a year.",
                   scrap < first.plan().unit
                       ? ""
                       : absl::StrCat(" Scrap about ", Roughly(scrap),
                                      ". Beside the coming returns they would never be used, or so "
                                      "late that keeping them costs more than they save.")));
}

}  // namespace

void CheckPilesOfCores(std::span<const ScheduledItem> items, v1::OrderList& list) {
  std::map<absl::string_view, std::vector<const ScheduledItem*>> pools;
  for (const ScheduledItem& scheduled : items) {
    const ItemPlan::Cores& cores = scheduled.item.plan().cores;
    if (cores.capacity == 0) continue;
    if (cores.code.empty()) {
      CheckPile(scheduled.item.policy.name(), std::array{&scheduled}, list);
    } else {
      pools[cores.code].push_back(&scheduled);
    }
  }
  for (const auto& [code, users] : pools) CheckPile(code, users, list);
}

}  // namespace capstock
