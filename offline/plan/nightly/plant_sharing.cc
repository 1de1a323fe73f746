#include "offline/plan/nightly/plant_sharing.h"

#include "absl/strings/ascii.h"
#include "engine/base/text.h"
#include "engine/item/dated_item.h"
#include "engine/model/plan_of_model.h"
#include "engine/orders/released_work.h"
#include "offline/plan/allocation/year_plan.h"
#include "offline/plan/carbon/plant_carbon.h"
#include "offline/plan/nightly/explosion.h"
#include "offline/plan/nightly/item_model.h"
#include "offline/plan/nightly/production.h"

namespace capstock {
namespace {

PlantPositions PositionsAtNight(const v1::PlantPosition& tables, const Timeline& timeline) {
  return {tables, timeline.next_day, timeline.span};
}

}  // namespace

PlantSharing::PlantSharing(const PlantInputs& inputs)
    : inputs_(inputs),
      plant_(WithTonnesEmitted(inputs)),
      carbon_(plant_, inputs.strategy, Timeline(inputs.history).Next()),
      calendar_(inputs.plant, Timeline(inputs.history)),
      tables_(WithSuccessors(inputs.position, inputs.replaced_by)),
      positions_(PositionsAtNight(tables_, Timeline(inputs.history))) {
  const v1::Item& defaults = inputs.plant.defaults();
  for (const PlantItem& listed : inputs.items) {
    const v1::Item& item = listed.item;
    const std::string& core = item.core().empty() ? defaults.core() : item.core();
    if (!core.empty() && (item.has_remanufacture_cost() || defaults.has_remanufacture_cost()))
      items_by_core_[core].push_back(item.item());
  }
}

v1::ItemTerms PlantSharing::TermsOf(const v1::Item& item,
                                    const v1::ItemTerms::Buying& buying) const {
  v1::ItemTerms terms;
  if (buying.ByteSizeLong() > 0) *terms.mutable_buying() = buying;
  if (item.has_core_price() && item.has_remanufacture_cost() &&
      (!item.has_core_limit() || item.core_limit() > 0)) {
    auto& cores = *terms.mutable_buying()->mutable_cores();
    cores.set_price(item.core_price());
    cores.set_lead_time(std::max(item.core_lead_time(), 1));
    if (item.has_core_limit()) cores.set_limit(item.core_limit());
  }
  *terms.mutable_weekday_shares() = inputs_.history.weekday_shares();
  calendar_.AddResources(item, terms);
  if (item.manufacture_emissions() + item.remanufacture_emissions() > 0) carbon_.AddBudget(terms);
  if (const auto users = items_by_core_.find(item.core());
      users != items_by_core_.end() && users->second.size() > 1 && item.has_remanufacture_cost())
    terms.mutable_cores()->set_code(item.core());
  if (!inputs_.position.has_customer_orders()) return terms;
  const absl::StatusOr<Position> position = positions_.Of(item.item());
  if (position.ok() && *position->customer_orders != Position::ByPeriod{0})
    terms.mutable_customer_orders()->Add(position->customer_orders->begin(),
                                         position->customer_orders->end());
  return terms;
}

void PlantSharing::Describe(v1::NightPlan& plan) const {
  std::map<std::string, int> users;
  for (int i = 0; i < std::ssize(inputs_.items) && !inputs_.plant.resources().empty(); ++i) {
    v1::NightPlan::Entry& entry = *plan.mutable_entries(i);
    v1::ItemTerms terms;
    const v1::Item item = WithDefaults(inputs_.plant, inputs_.items[i].item);
    calendar_.AddResources(item, terms);
    // An ERP's routing is usually that of a new unit, so this is easy to overlook.
    if (item.has_remanufacture_cost() && !item.manufacture_resource().empty() &&
        item.remanufacture_resource().empty()) {
      entry.add_warnings(
          "remaking it takes no hours, and goes on in a shutdown; give its remanufacture_resource "
          "and remanufacture_hours");
    }
    for (const auto& [process, use] : {std::pair("manufacture", &terms.manufacture()),
                                       {"remanufacture", &terms.remanufacture()}}) {
      if (use->name().empty()) continue;
      ++users[use->name()];
      if (std::ranges::count(entry.record().resources(), use->name()) == 0)
        entry.mutable_record()->add_resources(use->name());
      if (use->unit_hours() + use->setup_hours() == 0 &&
          *use->hours().rbegin() < kUnlimitedHours / 2) {
        entry.add_warnings(absl::StrCat("it runs on ", use->name(),
                                        " but takes none of its hours; give its ", process,
                                        "_hours"));
      }
    }
  }
  for (const v1::Resource& resource : inputs_.plant.resources()) {
    if (users.contains(resource.name())) continue;
    plan.add_warnings(
        absl::StrCat("no item has ", Quoted(resource.name()),
                     " as its resource or its supplier, so that limits nothing; check "
                     "how the item master spells it"));
  }
  std::map<std::string, std::string> spellings;
  for (const auto& [core, items] : items_by_core_) {
    if (const auto [first, fresh] = spellings.try_emplace(absl::AsciiStrToLower(core), core);
        !fresh) {
      plan.add_warnings(absl::StrCat("the cores ", Quoted(first->second), " and ", Quoted(core),
                                     " are not pooled; if they are one core, spell them alike"));
    }
  }
}

std::vector<SharingItem> PlantSharing::SharingItems(v1::NightPlan& plan,
                                                    double& tonnes_released) const {
  const Timeline timeline(inputs_.history);
  const std::vector<float> weekdays(inputs_.history.weekday_shares().begin(),
                                    inputs_.history.weekday_shares().end());
  const RestOfPeriod rest = {ShareOfPeriodFrom(timeline.next_day, timeline.span, weekdays),
                             ShareOfPeriodFrom(timeline.next_day, timeline.span, kMondayToFriday)};
  std::vector<SharingItem> items;
  std::map<std::string, double> cores_released;  // By the code of a shared core.
  for (v1::NightPlan::Entry& entry : *plan.mutable_entries()) {
    if (!entry.has_model()) continue;
    v1::RecoveryModel& model = *entry.mutable_model()->mutable_recovery();
    if (carbon_.limits().empty() && !SharesLimits(model)) continue;
    SharingItem& item = items.emplace_back(SharingItem{&model});
    absl::StatusOr<Position> position = positions_.Of(entry.name());
    if (!position.ok()) continue;
    if (const auto users = items_by_core_.find(entry.record().core());
        users != items_by_core_.end())
      position->cores = positions_.Cores(users->first, users->second).value_or(0);
    if (const std::string& core = entry.record().core(); core != entry.name())
      position->cores_due = positions_.CoresDue(core);
    position->rest = rest;
    if (position->OnOrder() > 0) {
      const ItemPlan own = PlanOf(model);
      const Released released = ReleasedFor(entry.name(), own, positions_);
      released.ApplyTo(*position);
      tonnes_released += ReleasedTonnes(own, released.work, own.budget.periods);
      own.cores.code.empty() ? position->cores -= released.cores
                             : cores_released[own.cores.code] += released.cores;
    }
    if (positions_.HasStock(entry.name())) item.position = *std::move(position);
  }
  for (SharingItem& item : items) {
    if (item.position)
      item.position->cores =
          std::max(item.position->cores - cores_released[item.model->item().cores().code()], 0.0);
  }
  return items;
}

void PlantSharing::SetPrices(v1::NightPlan& plan) const {
  const v1::PlantCarbon& carbon = plant_.carbon();
  const bool from_production =
      plant_.has_production() && !inputs_.plant.carbon().budget().has_emitted();
  for (v1::NightPlan::Entry& entry : *plan.mutable_entries()) {
    if (entry.has_model() && plant_.has_carbon())
      carbon_.Charge(inputs_.price_level, *entry.mutable_model()->mutable_recovery());
  }
  ExplodeBill(inputs_, plan);
  double tonnes_released = 0;
  const std::vector<SharingItem> items = SharingItems(plan, tonnes_released);
  // By day, released work is taken off the items' tonnes. It is among those that are gone only
  // where they follow from the production.
  std::vector<TonneLimit> limits = carbon_.limits();
  if (carbon.has_budget() && !from_production)
    limits[0].tonnes = std::max(limits[0].tonnes - tonnes_released, 0.0);
  for (const SharingItem& item : items) {
    if (const v1::ItemTerms::CarbonUse& use = item.model->item().carbon();
        from_production && use.has_tonnes_left())
      item.model->mutable_item()->mutable_carbon()->set_tonnes_left(use.tonnes_left() +
                                                                    tonnes_released);
  }
  const PlannedYear year = PlanYear(items, Timeline(inputs_.history).span, limits);
  for (const SharingItem& item : items) carbon_.Settle(year, *item.model);
  // The prices change the parents' margins, and how much of each is remade.
  const auto is_remade = [](const SharingItem& item) { return item.model->has_remanufacture(); };
  if (!limits.empty() || std::ranges::any_of(items, is_remade)) ExplodeBill(inputs_, plan);
  for (v1::NightPlan::Entry& entry : *plan.mutable_entries()) {
    const auto& needs = entry.model().recovery().item().needs().means();
    for (int t = 0; t < std::min(entry.requirements_size(), needs.size()); ++t)
      entry.set_requirements(t, entry.requirements(t) + needs[t]);
  }
  if (HasInternalPrice(carbon) || carbon.has_budget())
    *plan.mutable_carbon() =
        carbon_.Report(year, plan.emissions(), inputs_.price_level, *plan.mutable_warnings());
  if (carbon.has_budget()) {
    plan.mutable_carbon()->mutable_budget()->set_from_production(from_production);
    for (std::string& doubt : DoubtsOfTonnesEmitted(inputs_)) plan.add_warnings(std::move(doubt));
  }
  if (items.empty()) return;
  *plan.mutable_year_plan() = year.report;
  if (!plan.year_plan().converged()) {
    plan.add_warnings(
        "the plan for the plant's year did not converge, so items may build too little ahead of a "
        "peak; today's orders still keep every limit");
  }
}

}  // namespace capstock
