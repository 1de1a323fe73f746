#include "engine/orders/limit_reasons.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

// A quantity within this share of the unlimited one needs no reason.
constexpr double kSmallChange = 0.08;
constexpr int kUnlimitedLookahead = 13;

ItemPlan WithUnlimitedHours(ItemPlan plan) {
  for (Process* process : {&plan.manufacture, &plan.remanufacture}) {
    process->resource.clear();
    process->hours.clear();
    process->rations.clear();
    process->crowding.clear();
  }
  plan.stored_periods.clear();
  plan.lookahead = std::min(plan.lookahead, kUnlimitedLookahead);
  return plan;
}

double MostHours(const Process& process) {
  float most = process.hours.empty() ? kUnlimitedHours : 0;
  for (const Hours& hours : process.hours) most = std::max(most, hours.regular + hours.overtime);
  return most;
}

// What keeps `process` from running more today, such as "Line A is full". Empty if nothing does.
std::string Obstacle(const DatedItem& item, const Process& process, double wanted,
                     const ScheduledItem& scheduled) {
  const ItemPlan& plan = item.plan();
  const Hours hours = process.HoursIn(item.now()).Rest(item.RestOfHours(process));
  if (hours.regular == 0) return process.resource + " is closed";
  if (const std::optional<HeldBack>& held = scheduled.held_back) {
    const Order each =
        std::ranges::find(plan.parts, held->component, &Part::item)->PerUnit(item.now());
    if ((plan.Remakes(process) ? each.remanufacture : each.manufacture) > 0)
      return absl::StrCat(
          "The component ", held->component,
          held->holdup.is_kept ? " is scarce and earns more elsewhere" : " is short");
  }
  for (const auto& [limit, use] : scheduled.limits) {
    if (limit.price == 0) continue;
    if (limit.of_hours() && limit.name == process.resource)
      return limit.name + (limit.load > 0 ? " is full" : " has too few hours for the lot");
    if (limit.kind == Limit::Kind::kTonnes && process.emissions > 0)
      return "The carbon budget is nearly used up";
    if (limit.kind == Limit::Kind::kCores && limit.name == plan.cores.code &&
        &process == &plan.remanufacture)
      return absl::StrCat("The cores ", limit.name, " are worth more to another item");
  }
  return item.RunningLoad(process) + process.Load(wanted) > hours.regular
             ? process.resource + " has too few hours for the lot"
             : "";
}

// Why `process` runs early, such as "Line A is closed in the week of 2026-02-16".
std::string ComingObstacle(const PlannedItem& item, const Process& process) {
  const int periods = static_cast<int>(process.hours.size()) - item.now;
  int full = 0;
  for (int ahead = 1; ahead < periods; ++ahead) {
    const Hours hours = process.HoursIn(item.now + ahead);
    if (hours.regular == 0)
      return absl::StrCat(process.resource, " closes in ",
                          PeriodText(item.FirstDay(ahead), item.span));
    if (hours.price > 0 && full == 0) full = ahead;
    // A closure that comes after the resource has had hours to spare again is not the cause.
    if (hours.price == 0 && full > 0) break;
  }
  return full == 0 ? ""
                   : absl::StrCat(process.resource, " will be full from ",
                                  PeriodText(item.FirstDay(full), item.span));
}

}  // namespace

LimitReason WhyLimited(const ScheduledItem& scheduled, const DatedItem& dated,
                       absl::string_view currency) {
  const PlannedItem& item = scheduled.item;
  const ItemPlan& plan = item.plan();
  const Order order = scheduled.Today();
  if (scheduled.limits.empty()) return {};
  const ItemPlan unlimited = WithUnlimitedHours(plan);
  const DatedItem alone(unlimited, dated.position(), dated.now(), dated.price_level());
  const OrderCurve own_curve(alone);
  const Order wanted = own_curve.Best();

  for (const auto& [process, units] : {std::pair(&plan.manufacture, &Order::manufacture),
                                       {&plan.remanufacture, &Order::remanufacture}}) {
    if (order.*units >= (1 - kSmallChange) * wanted.*units) continue;
    const std::string obstacle = Obstacle(dated, *process, wanted.*units, scheduled);
    // To this item alone, and if it has the hours that it wants from the next period on.
    const double cost = own_curve.Cost(order) - own_curve.Cost(wanted);
    if (const double least = process->Load(process->AtLeast(plan.unit));
        least > MostHours(*process)) {
      return {absl::StrCat("Its smallest lot takes ", Pretty(least), " hours, which is more than ",
                           process->resource, " has in any ", Name(item.span)),
              cost};
    }
    if (obstacle.empty() || cost < 0.005) continue;
    const bool replaced = plan.Output(order) >= (1 - kSmallChange) * plan.Output(wanted);
    const std::string effect =
        replaced ? (process == &plan.manufacture ? "is remade instead" : "is made new instead")
        : order == Order()  ? (process->HoursIn(item.now + 1).regular > 0 && !scheduled.held_back
                                   ? absl::StrCat("waits a ", Name(item.span))
                                   : "has to wait")
        : order.*units == 0 ? absl::StrCat("leaves out ", Pretty(wanted.*units),
                                           process == &plan.manufacture ? " new units" : " cores")
                            : absl::StrCat("is cut from ", Pretty(wanted.*units),
                                           process == &plan.manufacture ? "" : " cores");
    return {absl::StrCat(obstacle, ", so this ", effect, ", at a total cost of about ",
                         Amount(cost, currency)),
            cost};
  }

  const double early = plan.Output(order) - plan.Output(wanted);
  if (early <= kSmallChange * plan.Output(wanted)) return {};
  for (const Process* process : {&plan.manufacture, &plan.remanufacture}) {
    const bool runs = (process == &plan.manufacture ? order.manufacture : order.remanufacture) > 0;
    const std::string obstacle = runs ? ComingObstacle(item, *process) : "";
    if (obstacle.empty()) continue;
    const double cost = std::max(own_curve.Cost(order) - own_curve.Cost(wanted), 0.0);
    return {absl::StrCat(obstacle, ", so ",
                         wanted == Order() ? "this is" : Roughly(early) + " of these are",
                         " ordered early, at a total cost of about ", Amount(cost, currency)),
            cost};
  }
  return {};
}

}  // namespace capstock
