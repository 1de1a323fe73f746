#include "offline/serve/orders/plant_load.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"
#include "engine/orders/words.h"
#include "offline/serve/orders/exceptions.h"

namespace capstock {
namespace {

// A shortage below this share of a period's demand is a rounding of lots, and no bottleneck.
constexpr double kSmallShortage = 0.05;

// Of the limit with that index in every period.
v1::OrderList::Resource LoadOn(const PlantSchedule& plant, size_t index) {
  v1::OrderList::Resource resource;
  bool unlimited = false;
  for (const std::vector<Limit>& limits : plant.limits) {
    const Limit& limit = limits[index];
    resource.set_name(limit.name);
    resource.add_hours(Rounded(limit.regular, 0.01));
    resource.add_load(Rounded(limit.load, 0.01));
    resource.add_overtime(
        Rounded(std::clamp(limit.load - limit.regular, 0.0, limit.overtime), 0.01));
    resource.add_hour_value(Rounded(limit.price, 0.01));
    unlimited |= limit.regular >= kUnlimitedHours;
  }
  resource.set_overtime_hours(Rounded(plant.limits[0][index].overtime, 0.01));
  resource.set_overtime_cost(plant.limits[0][index].overtime_cost);
  if (unlimited) resource.clear_hours();
  return resource;
}

// Whether the item goes short on purpose, since a limit on tonnes has made new units too dear.
bool GivesUpSales(const ItemPlan& plan) {
  const Process& make = plan.manufacture;
  const double internal = plan.carbon.internal * make.PricedEmissions() / make.yield;
  return EntryIn(make.quotas, 0, -1) >= 0 ||
         (!plan.has_service_target && plan.lost_sale_cost <= plan.NewUnitCost() &&
          plan.lost_sale_cost > plan.NewUnitCost() - internal);
}

void CheckSalesGivenUp(const ScheduledItem& scheduled, double margin, v1::OrderList& list) {
  const v1::Schedule& schedule = scheduled.schedule;
  double units = 0;
  double demand = 0;
  for (int ahead = scheduled.item.plan().ShortestLeadTime(); ahead < schedule.shortage_size();
       ++ahead) {
    units += schedule.shortage(ahead);
    demand += schedule.demand(ahead);
  }
  if (units <= kSmallShortage * demand) return;
  *list.add_exceptions() = ExceptionOf(
      std::string(scheduled.item.policy.name()), ExceptionKind::kCarbonBudget, units * margin,
      absl::StrCat("The plan gives up about ", Roughly(units), " units of its sales in the next ",
                   PeriodsText(schedule.shortage_size(), scheduled.item.span),
                   ", as the cheapest way left to keep the limit on carbon."));
}

// The shortages that come of orders which the resource had no hours for.
void CheckBottleneck(const PlantSchedule& plant, size_t index, std::span<const ScheduledItem> items,
                     absl::FunctionRef<double(const ScheduledItem&)> margin_of,
                     v1::OrderList& list) {
  const std::string& name = plant.limits[0][index].name;
  const auto periods = static_cast<int>(plant.limits.size());
  int first = periods;
  int cause = 0;
  double units = 0;
  double money = 0;
  std::vector<std::pair<double, const ScheduledItem*>> short_items;
  for (const ScheduledItem& scheduled : items) {
    const ItemPlan& plan = scheduled.item.plan();
    if (GivesUpSales(plan)) continue;
    // New units could make up for remade ones, so a shortage is their resource's if they have one.
    const bool made_new = plan.manufacture.capacity > 0 &&
                          (!plan.IsRemade() || plan.lost_sale_cost > plan.NewUnitCost());
    const Process& process = made_new ? plan.manufacture : plan.remanufacture;
    double own = 0;
    for (int ahead = process.lead_time; ahead < periods && process.resource == name; ++ahead) {
      const Limit& limit = plant.limits[ahead - process.lead_time][index];
      const double shortage = scheduled.schedule.shortage(ahead);
      const bool full = limit.price > 0 || limit.regular == 0 ||
                        limit.Most() - limit.load < process.Load(process.AtLeast(plan.unit));
      if (!full || shortage <= kSmallShortage * scheduled.schedule.demand(ahead)) continue;
      own += shortage;
      if (ahead < first) first = ahead, cause = ahead - process.lead_time;
    }
    if (own == 0) continue;
    units += own;
    money += own * margin_of(scheduled);
    short_items.emplace_back(own * margin_of(scheduled), &scheduled);
  }
  if (short_items.empty()) return;
  const PlannedItem& worst =
      std::ranges::max(short_items, {}, [](const auto& one) { return one.first; }).second->item;
  double value = 0;
  for (const std::vector<Limit>& limits : plant.limits)
    value = std::max(value, limits[index].price);
  Exception& exception = *list.add_exceptions() = ExceptionOf(
      "", ExceptionKind::kBottleneck, money,
      absl::StrCat(name,
                   plant.limits[cause][index].regular == 0 ? " is closed in "
                   : plant.limits[cause][index].load == 0  ? " has too few hours for a lot in "
                                                           : " is full in ",
                   PeriodText(worst.FirstDay(cause), worst.span), ". From ",
                   PeriodText(worst.FirstDay(first), worst.span), ", about ", Roughly(units),
                   " units of ",
                   short_items.size() > 1
                       ? absl::StrCat(short_items.size(), " items will be short, above all ",
                                      worst.policy.name())
                       : absl::StrCat(worst.policy.name(), " will be short"),
                   ".",
                   value >= 0.005 ? absl::StrCat(" One more hour would save up to ",
                                                 Amount(value, list.currency()), ".")
                                  : ""));
  std::ranges::stable_sort(short_items, std::greater(), [](const auto& one) { return one.first; });
  for (const auto& [lost, scheduled] : short_items)
    exception.add_items(std::string(scheduled->item.policy.name()));
}

// The shortages from the first period in which the budget holds the orders back.
void CheckBudget(const PlantSchedule& plant, size_t index, std::span<const ScheduledItem> items,
                 absl::FunctionRef<double(const ScheduledItem&)> margin_of, v1::OrderList& list) {
  const auto binds = std::ranges::find_if(plant.limits, [index](const std::vector<Limit>& limits) {
    return limits[index].price > 0 || limits[index].load > limits[index].regular + 1e-6;
  });
  if (binds == plant.limits.end()) return;
  const auto first = static_cast<int>(binds - plant.limits.begin());
  double units = 0;
  double money = 0;
  for (const ScheduledItem& scheduled : items) {
    const ItemPlan& plan = scheduled.item.plan();
    for (int ahead = first + plan.ShortestLeadTime();
         ahead < std::ssize(plant.limits) && plan.budget.holds && !GivesUpSales(plan); ++ahead) {
      units += scheduled.schedule.shortage(ahead);
      money += scheduled.schedule.shortage(ahead) * margin_of(scheduled);
    }
  }
  double beyond = 0;
  for (const std::vector<Limit>& limits : plant.limits)
    beyond += std::max(limits[index].load - limits[index].regular, 0.0);
  const bool overshoots = (*binds)[index].overtime > 0;
  if (overshoots ? beyond == 0 : units == 0) return;
  *list.add_exceptions() = ExceptionOf(
      "", ExceptionKind::kCarbonBudget,
      overshoots ? beyond * list.budget().overshoot_cost() : money,
      absl::StrCat("The carbon budget runs out in ",
                   PeriodText(items[0].item.FirstDay(first), items[0].item.span), ". After that, ",
                   overshoots
                       ? absl::StrCat("the schedule emits ", Roughly(beyond), " t beyond it.")
                       : absl::StrCat("about ", Roughly(units), " units will be short.")));
}

}  // namespace

void AddLoads(const PlantSchedule& plant, std::span<const ScheduledItem> items,
              absl::FunctionRef<double(const ScheduledItem&)> margin_of, v1::OrderList& list) {
  for (const ScheduledItem& scheduled : items) {
    if (GivesUpSales(scheduled.item.plan()))
      CheckSalesGivenUp(scheduled, margin_of(scheduled), list);
  }
  for (size_t index = 0; index < plant.limits[0].size(); ++index) {
    const Limit& today = plant.limits[0][index];
    if (today.kind == Limit::Kind::kSupplier) {
      if (today.load > today.Most() + 1e-6)
        *list.add_exceptions() = ExceptionOf(
            "", ExceptionKind::kOverLimit, 0,
            absl::StrCat("Your own orders from ", today.name, " do not reach its minimum value."));
    } else if (today.load > today.Most() + 1e-6) {
      *list.add_exceptions() =
          ExceptionOf("", ExceptionKind::kOverLimit, 0,
                      absl::StrCat("Your own orders take ", Pretty(today.load),
                                   today.of_hours()                        ? " hours on "
                                   : today.kind == Limit::Kind::kCores     ? " cores "
                                   : today.kind == Limit::Kind::kComponent ? " of "
                                                                           : " t of ",
                                   today.name, ", and there are only ", Pretty(today.Most()), "."));
    }
    if (today.kind == Limit::Kind::kTonnes) CheckBudget(plant, index, items, margin_of, list);
    if (!today.of_hours()) continue;
    *list.add_resources() = LoadOn(plant, index);
    CheckBottleneck(plant, index, items, margin_of, list);
  }
  std::sort(list.mutable_resources()->pointer_begin(), list.mutable_resources()->pointer_end(),
            [](const auto* a, const auto* b) { return a->name() < b->name(); });
}

}  // namespace capstock
