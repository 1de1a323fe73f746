#include "offline/serve/whatif/compare.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/orders/words.h"
#include "offline/plan/nightly/item_model.h"
#include "offline/serve/whatif/trial.h"

namespace capstock {
namespace {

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
    return item.has_fill_rate() && item.price() == 0 &&
           !inputs.bill.components.contains(item.item());
  });
}

bool GoesShort(const v1::OutlookYear::Item& item) {
  constexpr double kNegligibleShare = 0.03;
  return item.unserved() > kNegligibleShare * item.sales();
}

// Two years seldom end at the same point of their lots. The one that leaves more has paid for its
// carbon and its hours, which the stock's value does not show, and is credited with them. Where an
// item goes short, the cores that it leaves may never be used, and earn no credit.
void CreditWhatIsLeft(const v1::OrderList& today, v1::OrderList& changed) {
  std::map<absl::string_view, double> core_worth;
  for (const v1::Order& order : changed.items())
    core_worth[order.item()] = std::max(order.core_value(), 0.0);
  std::map<absl::string_view, const v1::OutlookYear::Item*> before;
  for (const v1::OutlookYear::Item& item : today.year().items()) before[item.item()] = &item;
  double worth = 0;
  for (v1::OutlookYear::Item& now : *changed.mutable_year()->mutable_items()) {
    const auto then = before.find(now.item());
    if (then == before.end()) continue;
    const bool cores_count = !GoesShort(now) && !GoesShort(*then->second);
    const double own =
        (now.growth() - then->second->growth()) * now.premium() +
        (cores_count ? now.cores_left() - then->second->cores_left() : 0) * core_worth[now.item()];
    now.set_profit(now.profit() + own);
    worth += own;
  }
  for (v1::OutlookMonth* month :
       {changed.mutable_year()->mutable_totals(), &*changed.mutable_outlook()->rbegin()}) {
    month->set_closing_worth(Rounded(worth, 0.01));
    month->set_profit(Rounded(month->profit() + worth, 0.01));
  }
}

void AddLargestChanges(const v1::OutlookYear& today, const v1::OutlookYear& changed,
                       v1::WhatIf& comparison) {
  constexpr size_t kMostItems = 10;
  std::map<absl::string_view, const v1::OutlookYear::Item*> before;
  for (const v1::OutlookYear::Item& item : today.items()) before[item.item()] = &item;
  std::vector<v1::WhatIf::Item> items;
  for (const v1::OutlookYear::Item& now : changed.items()) {
    const auto found = before.find(now.item());
    const auto& then =
        found != before.end() ? *found->second : v1::OutlookYear::Item::default_instance();
    v1::WhatIf::Item& own = items.emplace_back();
    own.set_item(now.item());
    own.set_profit(Rounded(now.profit() - then.profit(), 0.01));
    own.set_sales(Rounded(now.sales() - then.sales(), 0.01));
    own.set_made(Rounded(now.made() - then.made(), 0.01));
    own.set_remade(Rounded(now.remade() - then.remade(), 0.01));
    own.set_emissions(Rounded(now.emissions() - then.emissions(), 0.01));
    if (own.profit() == 0) items.pop_back();
  }
  std::ranges::stable_sort(items, std::greater(),
                           [](const auto& one) { return std::abs(one.profit()); });
  items.resize(std::min(items.size(), kMostItems));
  comparison.mutable_items()->Add(items.begin(), items.end());
  for (const v1::OutlookYear::Resource& now : changed.resources()) {
    const auto then =
        std::ranges::find(today.resources(), now.name(), &v1::OutlookYear::Resource::name);
    v1::WhatIf::Resource& own = *comparison.add_resources();
    *own.mutable_changed() = now;
    if (then != today.resources().end()) *own.mutable_today() = *then;
  }
  const auto change = [](const auto* one) {
    return std::abs(one->changed().load() - one->today().load());
  };
  std::stable_sort(comparison.mutable_resources()->pointer_begin(),
                   comparison.mutable_resources()->pointer_end(),
                   [&change](const auto* a, const auto* b) { return change(a) > change(b); });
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
  const v1::PlantPosition position = OpeningPosition(today, before, *comparison.mutable_notes());
  NoteHiddenEffects(today, changed, comparison);
  if (progress) progress("scheduling both years");
  ASSIGN_OR_RETURN(v1::OrderList first, YearOf(today, before, position));
  ASSIGN_OR_RETURN(v1::OrderList second, YearOf(today, after, position));
  if (const ptrdiff_t count = std::max(ItemsWithoutMargin(today), ItemsWithoutMargin(changed));
      count > 0)
    comparison.add_notes(
        absl::StrCat("The profit takes ", Counted(static_cast<double>(count), "item"),
                     " with a fill_rate and without a price to sell at cost. Give each a price."));
  if (ItemsWithoutMargin(today) != ItemsWithoutMargin(changed)) {
    for (v1::OrderList* list : {&first, &second}) {
      for (v1::OutlookMonth& month : *list->mutable_outlook()) month.clear_shortage_cost();
      list->mutable_year()->mutable_totals()->clear_shortage_cost();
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
  CreditWhatIsLeft(first, second);
  *comparison.mutable_today() = first.year().totals();
  *comparison.mutable_changed() = second.year().totals();
  AddLargestChanges(first.year(), second.year(), comparison);
  *comparison.mutable_today_by_month() = first.outlook();
  *comparison.mutable_changed_by_month() = second.outlook();
  return comparison;
}

}  // namespace capstock
