#include "offline/whatif/compare.h"

#include <algorithm>
#include <cmath>

#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "offline/nightly/item_model.h"
#include "offline/nightly/night.h"
#include "offline/orders/order_list.h"
#include "offline/orders/year_ahead.h"

namespace capstock {
namespace {

// The items of a night, as they would be served.
struct Trial {
  Night night;
  std::vector<ServedPolicy> policies;
  std::map<std::string, std::string> failures;  // By item.
};

absl::StatusOr<Trial> RunTrial(const PlantInputs& inputs, const PreviousNight& stored,
                               const v1::SolveOptions& options, const Progress& progress,
                               const char* name) {
  const Progress own = [&](absl::string_view text) { progress(absl::StrCat(name, ": ", text)); };
  v1::NightPlan plan = PlanNight(inputs);
  plan.mutable_entries()->DeleteSubrange(static_cast<int>(inputs.items.size()),
                                         static_cast<int>(inputs.models.size()));
  Trial trial;
  ASSIGN_OR_RETURN(trial.night,
                   RunNight(std::move(plan), stored, options, progress ? own : nullptr));
  for (const CompileOutcome& outcome : std::span(trial.night.outcomes).first(inputs.items.size())) {
    if (outcome.compiled.ok()) {
      trial.policies.push_back({outcome.compiled->policy});
    } else {
      trial.failures[outcome.name] = std::string(outcome.compiled.status().message());
    }
  }
  if (trial.policies.empty()) return Invalid(trial.failures.begin()->second);
  std::ranges::sort(trial.policies, {}, [](const ServedPolicy& one) { return one.policy.name(); });
  return trial;
}

// What each item has on average, with what is then on its way.
v1::PlantPosition::Stocks UsualStocks(const Trial& trial, absl::CivilDay date, Span span) {
  v1::PlantPosition::Stocks stocks;
  for (const ServedPolicy& served : trial.policies) {
    const absl::StatusOr<PlannedItem> item = PlannedItem::Of(served.policy, {date, span});
    if (!item.ok()) continue;
    const ItemPlan& plan = item->plan();
    v1::PlantPosition::Stock& stock = *stocks.add_items();
    stock.set_item(std::string(served.policy.name()));
    stock.set_on_hand(
        plan.unit * std::ceil((plan.mean_stock + item->TotalDemand(plan.LeadTime())) / plan.unit));
  }
  return stocks;
}

// What a change brings with it that its words do not say.
void NoteHiddenEffects(const PlantInputs& today, const PlantInputs& changed,
                       v1::WhatIf& comparison) {
  const auto targets = [](const PlantInputs& inputs) {
    return std::ranges::count_if(inputs.items, [&](const PlantItem& listed) {
      return WithDefaults(inputs.plant, listed.item).has_fill_rate();
    });
  };
  if (targets(changed) > targets(today)) {
    comparison.add_notes(
        "A fill_rate takes the place of an item's lost_sale_cost or price. An item that is served "
        "better than that today is then served worse.");
  }
  for (const v1::Resource& resource : changed.plant.resources()) {
    if (resource.overtime_hours() > 0 && resource.overtime_cost() == 0)
      comparison.add_notes(absl::StrCat("Overtime on ", resource.name(),
                                        " costs nothing here; change its overtime_cost too."));
  }
}

// The items whose shortages have no value in money, since they have a service target and no price.
ptrdiff_t ItemsWithoutMargin(const PlantInputs& inputs) {
  return std::ranges::count_if(inputs.items, [&](const PlantItem& listed) {
    const v1::Item item = WithDefaults(inputs.plant, listed.item);
    return item.has_fill_rate() && item.price() == 0;
  });
}

}  // namespace

absl::StatusOr<v1::WhatIf> CompareYears(const PlantInputs& today, const PlantInputs& changed,
                                        PreviousNight stored, const v1::SolveOptions& options,
                                        const Progress& progress) {
  ASSIGN_OR_RETURN(const Trial before, RunTrial(today, stored, options, progress, "today"));
  for (const ServedPolicy& served : before.policies)
    stored.policies.insert_or_assign(std::string(served.policy.name()), served.policy);
  ASSIGN_OR_RETURN(const Trial after, RunTrial(changed, stored, options, progress, "changed"));
  for (const auto& [item, why] : after.failures) {
    if (!before.failures.contains(item))
      return Invalid("with the changes, ", item, " fails: ", why);
  }

  v1::WhatIf comparison;
  const Timeline timeline(today.history);
  const absl::CivilDay date = FirstDayOf(timeline.Next(), timeline.span);
  v1::PlantPosition position = today.position;
  if (!position.has_stock()) {
    *position.mutable_stock() = UsualStocks(before, date, timeline.span);
    comparison.add_notes(
        "The plant file names no stock, so each item starts with its usual stock.");
  }
  if (!before.failures.empty()) {
    comparison.add_notes(absl::StrCat(
        "The figures leave out ", Counted(static_cast<double>(before.failures.size()), "item"),
        " that failed, such as ", before.failures.begin()->first, "."));
  }
  NoteHiddenEffects(today, changed, comparison);
  if (progress) progress("scheduling both years");
  const auto year_of = [&](const Trial& trial) {
    return PlanOrders({.policies = trial.policies,
                       .night = trial.night.record,
                       .position = position,
                       .date = date,
                       .missing_as_zero = true,
                       .outlook = true},
                      nullptr);
  };
  ASSIGN_OR_RETURN(v1::OrderList first, year_of(before));
  ASSIGN_OR_RETURN(v1::OrderList second, year_of(after));
  if (ItemsWithoutMargin(today) != ItemsWithoutMargin(changed)) {
    for (v1::OrderList* list : {&first, &second}) {
      for (v1::OutlookMonth& month : *list->mutable_outlook()) month.clear_shortage_cost();
    }
    comparison.add_notes(
        "The margin lost to shortages is left out; give each item a price to compare it.");
  }
  if (before.night.record.carbon().grant() > 0)
    comparison.add_notes(
        "The carbon cost is that of the next twelve months' tonnes, less the grant or the "
        "allocation.");
  for (const auto& [name, trial] :
       {std::pair("Today, ", &before), {"With the changes, ", &after}}) {
    for (const v1::PublishReport::Remark& warning : trial->night.report.warnings()) {
      if (warning.item().empty() && warning.message().starts_with("the carbon "))
        comparison.add_notes(absl::StrCat(name, warning.message(), "."));
    }
  }
  *comparison.mutable_today() = WholeYear(first);
  *comparison.mutable_changed() = WholeYear(second);
  *comparison.mutable_today_by_month() = first.outlook();
  *comparison.mutable_changed_by_month() = second.outlook();
  return comparison;
}

}  // namespace capstock
