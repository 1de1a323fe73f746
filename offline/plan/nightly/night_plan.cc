#include "offline/plan/nightly/night_plan.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/base/parallel.h"
#include "offline/model/validate.h"
#include "offline/plan/carbon/emissions_outlook.h"
#include "offline/plan/carbon/plant_carbon.h"
#include "offline/plan/nightly/item_model.h"
#include "offline/plan/nightly/item_record.h"
#include "offline/plan/nightly/plant_sharing.h"
#include "offline/plan/nightly/resources.h"
#include "offline/plan/nightly/sourcing.h"

namespace capstock {
namespace {

// Finds an item's history, and notices codes that were probably meant to be the same.
class HistoryIndex {
 public:
  explicit HistoryIndex(const v1::History& history) {
    for (const v1::ItemHistory& item : history.items())
      alike_[Loosely(item.item())].push_back(&item);
  }

  // Null if there is none. `twin` is set to a code that differs only in case or leading zeros.
  const v1::ItemHistory* Find(const std::string& code, std::string& twin) const {
    const v1::ItemHistory* found = nullptr;
    if (const auto alike = alike_.find(Loosely(code)); alike != alike_.end()) {
      for (const v1::ItemHistory* item : alike->second) {
        if (item->item() == code) {
          found = item;
        } else {
          twin = item->item();
        }
      }
    }
    return found;
  }

 private:
  static std::string Loosely(absl::string_view code) {
    return absl::AsciiStrToLower(code.substr(std::min(code.find_first_not_of('0'), code.size())));
  }

  absl::flat_hash_map<std::string, std::vector<const v1::ItemHistory*>> alike_;
};

using QuantitiesByItem = absl::flat_hash_map<absl::string_view, std::vector<double>>;

absl::StatusOr<ItemFacts> PrepareItem(const PlantInputs& inputs, const PlantItem& listed,
                                      const HistoryIndex& index, const QuantitiesByItem& ordered) {
  if (!listed.fault.empty()) return Invalid(listed.fault);
  ItemFacts facts;
  v1::Item& item = facts.item = AsPlanned(inputs, listed.item);
  facts.is_component = inputs.bill.components.contains(item.item());
  std::string twin;
  const auto successor_of = [&inputs](const std::string& code) {
    const auto found = inputs.replaced_by.find(code);
    return found != inputs.replaced_by.end() ? found->second : code;
  };
  if (successor_of(item.item()) != item.item()) facts.replaced_by = successor_of(item.item());
  if (const std::string like = successor_of(item.like()); like != item.item())
    facts.like = index.Find(like, twin);
  if (facts.like != nullptr && !facts.like->fault().empty()) facts.like = nullptr;
  if (const auto planned = inputs.planned.find(item.item()); planned != inputs.planned.end())
    facts.planned = &planned->second;
  facts.adjustments = listed.adjustments;
  twin.clear();
  facts.past = index.Find(item.item(), twin);
  // An item master that has the components also has parts that nothing needs any more.
  facts.is_in_bill =
      inputs.bill.Has(item.item()) || (!inputs.bill.lines.empty() && facts.past == nullptr);
  const bool needs_no_margin =
      facts.is_component || (facts.is_in_bill && facts.past == nullptr && facts.like == nullptr &&
                             facts.planned == nullptr);
  if (needs_no_margin && !item.has_lost_sale_cost() && !item.has_fill_rate())
    item.set_lost_sale_cost(item.manufacture_cost());
  // If the history has a code that is nearly this one, the item is probably misspelt and not new.
  // Its customer orders then do not keep it from failing with the message below.
  if (const auto orders = ordered.find(item.item());
      orders != ordered.end() && (facts.past != nullptr || twin.empty()))
    facts.customer_orders = orders->second;
  if (facts.past == nullptr && facts.like == nullptr && facts.planned == nullptr &&
      facts.replaced_by.empty() && facts.customer_orders.empty() &&
      (!facts.is_in_bill || !twin.empty())) {
    return Invalid(
        listed.where, ": the history has no rows for this item",
        item.like().empty() ? "" : ", nor for " + Quoted(item.like()) + ", which it is like",
        !twin.empty()         ? "; did you mean " + Quoted(twin) + "?"
        : item.like().empty() ? "; check its code, or give it a `like` item"
                              : "; check the codes");
  }
  if (facts.past != nullptr && !facts.past->fault().empty()) return Invalid(facts.past->fault());
  std::vector<Fault> faults;
  CheckName(item.item(), Checker(faults, "item"));
  CheckItem(item, /*whole=*/true, Checker(faults));
  CheckResourcesOf(item, inputs.plant, Checker(faults));
  RETURN_IF_ERROR(At(listed.where, ToStatus(faults)));
  return facts;
}

void PlanItem(const PlantInputs& inputs, const ItemFacts& facts, const ItemForecast& forecast,
              const HistoryIndex& index, v1::ItemTerms terms, v1::NightPlan::Entry& entry) {
  const v1::Item& item = facts.item;
  ItemModel built =
      BuildItemModel(inputs.plant, Timeline(inputs.history), facts, forecast, std::move(terms));
  *entry.mutable_model() = std::move(built.model);
  entry.mutable_warnings()->Add(built.warnings.begin(), built.warnings.end());
  std::string twin;
  index.Find(item.item(), twin);
  if (!twin.empty())
    entry.add_warnings(
        absl::StrCat("the history also has ", Quoted(twin), ", which is counted apart"));
  entry.set_fit(forecast.basis);
  entry.set_season(forecast.season);
  *entry.mutable_record() = RecordOf(inputs.history, facts, forecast);
  if (!HasAccount(inputs.plant.carbon())) return;
  // A component's needs are added once they are known.
  const auto made_for = forecast.demand.means.begin() + LeadTimeOf(item);
  entry.mutable_requirements()->Add(made_for,
                                    made_for + PeriodsPerYear(Timeline(inputs.history).span));
}

void PlanEmissions(const PlantInputs& inputs, v1::NightPlan& plan) {
  const Timeline timeline(inputs.history);
  const int first = inputs.history.first_period_partial() ? 1 : 0;
  std::vector<double> past(std::max(timeline.whole - first, 0));
  for (const absl::StatusOr<ItemFacts>& facts : PrepareItems(inputs)) {
    if (!facts.ok() || facts->past == nullptr) continue;
    for (int t = first; t < timeline.whole; ++t)
      past[t - first] += facts->item.manufacture_emissions() * facts->past->demand(t);
  }
  v1::EmissionsOutlook& outlook = *plan.mutable_emissions();
  outlook.set_period(inputs.history.period());
  outlook.set_first_day(plan.history().next_period());
  MeasureErrors(past, timeline.span, outlook);
}

void WarnOfUnneededItems(const PlantInputs& inputs, v1::NightPlan& plan) {
  std::vector<std::string> unneeded;
  for (const v1::NightPlan::Entry& entry : plan.entries()) {
    if (entry.has_model() && entry.fit() == kNeitherSoldNorUsed && !inputs.bill.Has(entry.name()))
      unneeded.push_back(entry.name());
  }
  if (unneeded.empty()) return;
  plan.add_warnings(absl::StrCat(
      "neither the history nor the bill of materials has ",
      Counted(static_cast<double>(unneeded.size()), "item"), ", such as ", Quoted(unneeded[0]),
      ", so only their customer orders are planned for; give any that is new a `like` item"));
}

void WarnOfStalePrice(const PlantInputs& inputs, v1::NightPlan& plan) {
  if (!inputs.prices) return;
  const Timeline timeline(inputs.history);
  const std::vector<Quote>& quotes = inputs.prices->quotes;
  const auto latest = static_cast<int64_t>(quotes.back().day);
  const int64_t age = PeriodOf(FirstDayOf(timeline.Next(), timeline.span), Span::kDay) - latest;
  if (static_cast<double>(age) <= std::max(MeanDays(Span::kMonth), 2 * UsualStep(quotes))) return;
  plan.add_warnings(
      absl::StrCat("the latest carbon price, ", Money(quotes.back().price), ", is from ",
                   absl::FormatCivilTime(FirstDayOf(latest, Span::kDay)), ", ", age,
                   " days before the history ends; bring the price history up to date"));
}

}  // namespace

v1::Item AsPlanned(const PlantInputs& inputs, const v1::Item& item) {
  v1::Item whole = WithDefaults(inputs.plant, item);
  if (IsBought(whole) && inputs.bill.components.contains(item.item()))
    whole.clear_manufacture_emissions();
  return whole;
}

void FitPriceLevels(PlantInputs& inputs) {
  if (!inputs.prices) return;
  v1::Carbon fitted;
  inputs.price_level = PricesAroundLatest(*inputs.prices, fitted);
  *inputs.plant.mutable_carbon()->mutable_price_levels() = fitted.price_levels();
}

std::vector<absl::StatusOr<ItemFacts>> PrepareItems(const PlantInputs& inputs) {
  const HistoryIndex index(inputs.history);
  QuantitiesByItem ordered;
  for (const auto& order : inputs.position.customer_orders().rows())
    ordered[order.item()].push_back(order.quantity());
  std::vector<absl::StatusOr<ItemFacts>> items(inputs.items.size());
  ParallelFor(items.size(),
              [&](size_t i) { items[i] = PrepareItem(inputs, inputs.items[i], index, ordered); });
  return items;
}

ForecastOutcome ForecastItems(
    const PlantInputs& inputs,
    absl::FunctionRef<void(size_t, const ItemFacts&, const ItemForecast&)> use) {
  const std::vector<absl::StatusOr<ItemFacts>> items = PrepareItems(inputs);
  int longest_lead_time = 0;
  for (const absl::StatusOr<ItemFacts>& facts : items) {
    if (facts.ok()) longest_lead_time = std::max(longest_lead_time, LeadTimeOf(facts->item));
  }
  const Forecaster forecaster(inputs.plant, inputs.history, inputs.known, longest_lead_time);
  std::vector<absl::Status> faults(items.size());
  ParallelFor(items.size(), [&](size_t i) {
    faults[i] = items[i].status();
    if (!faults[i].ok()) return;
    const PlantItem& listed = inputs.items[i];
    absl::StatusOr<ItemForecast> forecast = forecaster.Forecast(*items[i]);
    faults[i] = At(listed.where, forecast.status());
    if (!faults[i].ok()) return;
    if (!listed.warning.empty()) forecast->warnings.push_back(listed.warning);
    use(i, *items[i], *forecast);
  });
  std::vector<std::string> notes = forecaster.Notes();
  notes.insert(notes.end(), inputs.notes.begin(), inputs.notes.end());
  return {std::move(faults), std::move(notes)};
}

v1::NightPlan PlanNight(const PlantInputs& inputs) {
  v1::NightPlan plan;
  plan.mutable_plant()->set_period(inputs.plant.period());
  plan.mutable_plant()->set_currency(inputs.plant.currency());
  if (inputs.plant.has_carbon()) *plan.mutable_plant()->mutable_carbon() = inputs.plant.carbon();
  plan.mutable_warnings()->Add(inputs.warnings.begin(), inputs.warnings.end());
  const v1::History& history = inputs.history;
  v1::HistorySize& size = *plan.mutable_history();
  size.set_rows(history.rows());
  size.set_items(history.items_size());
  size.set_periods(history.periods_size());
  size.set_period(history.period());
  size.set_left_out(history.left_out());
  if (!history.periods().empty()) size.set_last_period(*history.periods().rbegin());
  const Timeline timeline(history);
  size.set_next_period(absl::FormatCivilTime(FirstDayOf(timeline.Next(), timeline.span)));
  size.set_next_day(absl::FormatCivilTime(timeline.next_day));
  if (HasAccount(inputs.plant.carbon()) || inputs.plant.carbon().has_budget())
    PlanEmissions(inputs, plan);
  WarnOfStalePrice(inputs, plan);

  const auto add = [&plan]() -> v1::NightPlan::Entry& {
    v1::NightPlan::Entry& entry = *plan.add_entries();
    entry.set_position(plan.entries_size() - 1);
    return entry;
  };
  for (const PlantItem& listed : inputs.items) {
    v1::NightPlan::Entry& entry = add();
    entry.set_name(listed.item.item());
    entry.set_is_item(true);
  }
  const HistoryIndex index(history);
  const PlantSharing sharing(inputs);
  const auto [faults, notes] = ForecastItems(inputs, [&](size_t i, const ItemFacts& facts,
                                                         const ItemForecast& forecast) {
    PlanItem(inputs, facts, forecast, index, sharing.TermsOf(facts.item, inputs.items[i].buying),
             *plan.mutable_entries(static_cast<int>(i)));
  });
  for (int i = 0; i < std::ssize(faults); ++i) {
    if (!faults[i].ok()) plan.mutable_entries(i)->set_fault(std::string(faults[i].message()));
  }
  WarnOfUnneededItems(inputs, plan);
  plan.mutable_notes()->Add(notes.begin(), notes.end());
  for (v1::NightPlan::Entry& entry : *plan.mutable_entries()) {
    if (const auto shelf = inputs.shelves.find(entry.name()); shelf != inputs.shelves.end())
      *entry.mutable_record()->mutable_shelf() = shelf->second;
  }
  for (const auto& [old, successor] : inputs.replaced_by) {
    v1::Replacement& replacement = *plan.add_replacements();
    replacement.set_item(old);
    replacement.set_replaced_by(successor);
  }
  sharing.Describe(plan);
  sharing.SetPrices(plan);
  ReportSuppliers(inputs, plan);
  if (inputs.position.ByteSizeLong() > 0) *plan.mutable_position() = inputs.position;
  for (const auto& [file, model] : inputs.models) {
    v1::NightPlan::Entry& entry = add();
    entry.set_name(model.ok() ? model->name() : file);
    if (model.ok()) {
      *entry.mutable_model() = *model;
    } else {
      entry.set_fault(std::string(model.status().message()));
    }
  }
  return plan;
}

}  // namespace capstock
