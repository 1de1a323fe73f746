#include "offline/plan/nightly/night.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "engine/base/status.h"
#include "offline/plan/carbon/plant_carbon.h"
#include "offline/plan/carbon/shared_account.h"
#include "offline/plan/nightly/item_record.h"
#include "offline/plan/nightly/remark.h"
#include "offline/plan/nightly/review.h"

namespace capstock {
namespace {

// Of several policies with one name, all but the first fail.
void RefuseRepeatedNames(std::vector<CompileOutcome>& outcomes) {
  absl::flat_hash_set<absl::string_view> taken;
  for (CompileOutcome& outcome : outcomes) {
    if (!taken.insert(outcome.name).second && outcome.compiled.ok()) {
      outcome.compiled = Invalid("an item or another model has this name too; change one");
      outcome.input_hash.clear();  // The fault is not in its input.
    }
  }
}

void DescribeItem(const v1::NightPlan::Entry& entry, CompileOutcome& outcome,
                  v1::PublishReport& report) {
  outcome.warnings.assign(entry.warnings().begin(), entry.warnings().end());
  // An item that hardly sells is often not worth stocking, whatever its price.
  const v1::RecoveryModel& model = entry.model().recovery();
  const double least_demand =
      model.serviceable().lost_sale_cost() >= model.manufacture().unit_cost() ? 1 : 0;
  const auto flows = outcome.compiled.ok() ? outcome.compiled->result.quantities()
                                           : v1::SolveResult().quantities();
  if (flows.demand() > least_demand &&
      flows.manufactured() + flows.remanufactured() < 0.01 * flows.demand()) {
    outcome.warnings.emplace_back(
        "losing every sale is cheapest; unless carbon is why, check that lost_sale_cost is the "
        "price and not the margin");
  }
  Remark(report.add_fits(), outcome.name, entry.fit());
  if (!entry.season().empty()) Remark(report.add_seasons(), outcome.name, entry.season());
}

}  // namespace

std::vector<v1::Model> ItemModels(const v1::NightPlan& plan) {
  std::vector<v1::Model> models;
  for (const v1::NightPlan::Entry& entry : plan.entries()) {
    if (entry.is_item() && entry.has_model()) models.push_back(entry.model());
  }
  return models;
}

Night FinishNight(const v1::NightPlan& plan, std::vector<CompileOutcome> items,
                  const PreviousNight& previous, const v1::SolveOptions& options,
                  const Progress& progress) {
  Night night;
  night.record.set_rows(plan.history().rows());
  night.record.set_history_items(plan.history().items());
  night.record.set_last_period(plan.history().last_period());
  night.record.set_period(plan.history().period());
  night.record.set_next_period(plan.history().next_period());
  night.record.set_next_day(plan.history().next_day());
  night.record.set_items(std::ranges::count_if(plan.entries(), &v1::NightPlan::Entry::is_item));
  *night.record.mutable_replacements() = plan.replacements();
  *night.record.mutable_suppliers() = plan.suppliers();
  night.record.set_currency(plan.plant().currency());
  if (plan.has_position()) *night.record.mutable_position() = plan.position();
  *night.report.mutable_history() = plan.history();
  if (plan.has_year_plan()) *night.report.mutable_year_plan() = plan.year_plan();
  for (const std::string& warning : plan.warnings())
    Remark(night.report.add_warnings(), "", warning);

  v1::SolveOptions model_options = options;
  model_options.clear_max_states();  // That budget is for items.
  auto next = items.begin();
  night.outcomes.reserve(plan.entries_size() + 1);
  for (const v1::NightPlan::Entry& entry : plan.entries()) {
    if (!entry.has_model()) {
      night.outcomes.push_back({entry.name(), Invalid(entry.fault())});
    } else if (entry.is_item()) {
      DescribeItem(entry, night.outcomes.emplace_back(std::move(*next++)), night.report);
    } else {
      night.outcomes.push_back(CompileOrReuse(entry.model(), model_options, previous, progress));
    }
    if (!entry.is_item()) continue;
    v1::ItemRecord& record = *night.record.add_item_records() = entry.record();
    record.set_item(entry.name());
    record.set_fault(std::string(night.outcomes.back().compiled.status().message()));
  }
  RememberForecasts(previous.record, night.record);
  Review(previous.record, night.record);
  *night.report.mutable_notes() = plan.notes();
  for (const v1::AdjustmentResult& result : night.record.adjustment_results()) {
    if (result.last_period() == previous.record.next_period())
      night.report.add_notes(Verdict(result, night.record.period()));
  }
  RefuseRepeatedNames(night.outcomes);
  return night;
}

absl::StatusOr<Night> RunNight(v1::NightPlan plan, const PreviousNight& previous,
                               const v1::SolveOptions& options, const Progress& progress) {
  if (HasInternalPrice(plan.plant().carbon()) && !plan.has_carbon())
    return Invalid("the shards come from an earlier release; run them again");
  std::vector<v1::Model*> models;
  for (v1::NightPlan::Entry& entry : *plan.mutable_entries()) {
    if (entry.is_item() && entry.has_model()) models.push_back(entry.mutable_model());
  }
  // The forecasts are much of a night's memory, so each makes room for its policy.
  const auto compile = [&](size_t i) {
    CompileOutcome outcome = CompileItem(*models[i], options, previous);
    models[i]->mutable_recovery()->clear_forecast();
    models[i]->mutable_recovery()->clear_item();
    return outcome;
  };
  std::vector<CompileOutcome> items = CompileEach(models.size(), compile, progress);
  if (!plan.has_carbon()) return FinishNight(plan, std::move(items), previous, options, progress);
  SharedAccount shared = SettleAccount(plan, items, options, previous);
  Night night = FinishNight(plan, std::move(items), previous, options, progress);
  *night.report.mutable_carbon() = *night.record.mutable_carbon() = shared.report;
  if (shared.account) night.outcomes.push_back(*std::move(shared.account));
  RefuseRepeatedNames(night.outcomes);
  return night;
}

}  // namespace capstock
