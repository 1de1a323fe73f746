#include "offline/serve/orders/component_exceptions.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"
#include "engine/orders/words.h"
#include "offline/serve/orders/receipt_exceptions.h"

namespace capstock {
namespace {

// What to do about a shortage that begins so many periods `ahead`, when a parent has `wanted`
// units.
std::string Remedy(const ScheduledItem& scheduled, std::span<const OpenReceipt> receipts, int ahead,
                   double wanted = 0) {
  const PlannedItem& item = scheduled.item;
  const Process& supply = item.plan().manufacture;
  if (const auto later = std::ranges::upper_bound(receipts, ahead, {}, &OpenReceipt::ahead);
      later != receipts.end())
    return absl::StrCat(Named(item, *later), " are worth expediting to ",
                        ahead > 0 ? PeriodText(item.FirstDay(ahead), item.span) : "today", ".");
  if (supply.capacity == 0 && !item.plan().IsRemade())
    return "Its manufacture_capacity is 0, so it cannot be ordered.";
  if (wanted > item.plan().stock_capacity)
    return absl::StrCat("Its serviceable_capacity of ", Pretty(item.plan().stock_capacity),
                        " is too small for a parent's lot.");
  if (const int lead_time = item.plan().ShortestLeadTime(); ahead < lead_time)
    return absl::StrCat("A new order comes only in ",
                        PeriodText(item.FirstDay(lead_time), item.span), ", so ask for it sooner.");
  return "Its own orders fall behind, so see what limits those.";
}

void CheckHoldups(const ScheduledItem& scheduled, std::span<const OpenReceipt> receipts,
                  std::vector<Exception>& found) {
  std::map<std::string, double> costs;  // By parent.
  int first = -1;
  double units = 0;  // In that period.
  double wanted = 0;
  double money = 0;
  for (const HeldBack& held : scheduled.holds_back) {
    if (!held.holdup.matters) continue;
    if (first < 0) first = held.ahead;
    if (held.ahead == first) units += held.holdup.units;
    costs[held.parent] += held.holdup.cost;
    wanted = std::max(wanted, held.holdup.wanted);
    money += held.holdup.cost;
  }
  if (costs.empty()) return;
  const PlannedItem& item = scheduled.item;
  const std::string& worst =
      std::ranges::max_element(costs, {}, [](const auto& one) { return one.second; })->first;
  found.push_back(ExceptionOf(
      item.policy.name(), ExceptionKind::kComponentShort, money,
      absl::StrCat("It holds back the orders of ", worst,
                   costs.size() > 1
                       ? " and " + Counted(static_cast<double>(costs.size() - 1), "other item")
                       : "",
                   " from ", PeriodText(item.FirstDay(first), item.span), ", when they lack about ",
                   Roughly(units), " of it. ", Remedy(scheduled, receipts, first, wanted))));
}

// A component's stock falls below 0 only for promises, or for work that is released already.
void CheckReleasedWork(const ScheduledItem& scheduled, std::span<const OpenReceipt> receipts,
                       std::vector<Exception>& found) {
  const v1::Schedule& schedule = scheduled.schedule;
  const PlannedItem& item = scheduled.item;
  for (int ahead = 0; ahead < schedule.for_parents_size(); ++ahead) {
    const double lacking = std::min(schedule.for_parents(ahead),
                                    -schedule.stock(ahead) - item.plan().component.max_backlog);
    if (lacking < item.plan().unit / 2 || (ahead == 0 && scheduled.links.free_for_parents() > 0))
      continue;
    found.push_back(
        ExceptionOf(item.policy.name(), ExceptionKind::kComponentShort, lacking * item.Margin(0),
                    absl::StrCat("Its parents' released work lacks ", Roughly(lacking),
                                 " of it in ", PeriodText(item.FirstDay(ahead), item.span), ". ",
                                 Remedy(scheduled, receipts, ahead))));
    return;
  }
}

void CheckUnplanned(const ScheduledItem& scheduled, std::vector<Exception>& found) {
  const PlannedItem& item = scheduled.item;
  std::set<absl::string_view> unplanned;
  for (const Part& part : item.plan().parts) {
    if (part.TakenBy(scheduled.Today(), item.now) > 0) unplanned.insert(part.item);
  }
  for (const v1::Order::Link& link : scheduled.links.components()) unplanned.erase(link.item());
  if (unplanned.empty()) return;
  found.push_back(ExceptionOf(
      item.policy.name(), ExceptionKind::kOverLimit, 0,
      absl::StrCat(
          "Its order may not be buildable. Its component ", *unplanned.begin(),
          unplanned.size() > 1 ? absl::StrCat(" and ", unplanned.size() - 1, " more are") : " is",
          " missing from the stock file, failed or rolled back, and so could not be checked.")));
}

}  // namespace

std::vector<Exception> CheckComponents(const ScheduledItem& scheduled,
                                       std::span<const OpenReceipt> receipts) {
  std::vector<Exception> found;
  CheckHoldups(scheduled, receipts, found);
  if (found.empty()) CheckReleasedWork(scheduled, receipts, found);
  CheckUnplanned(scheduled, found);
  return found;
}

}  // namespace capstock
