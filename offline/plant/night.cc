#include "offline/plant/night.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "engine/base/status.h"
#include "offline/plant/remark.h"
#include "offline/plant/shared_account.h"

namespace capstock {
namespace {

// Last night's answer, if all of it is still the latest in the store.
std::optional<SharedAccount> Recall(const Previous& previous, std::span<const v1::Model> models) {
  SharedAccount shared = {.report = previous.record.carbon(),
                          .warning = previous.record.carbon_warning()};
  const auto recall = [&previous](const std::string& name) -> std::optional<Attempt> {
    const Policy* policy = previous.Find(name);
    const absl::StatusOr<v1::Provenance> origin =
        policy != nullptr ? ProvenanceOf(*policy) : absl::NotFoundError("");
    return origin.ok() ? std::optional(Attempt{name, Compiled{*policy, origin->result()}})
                       : std::nullopt;
  };
  if (shared.report.items_size() != std::ssize(models)) return std::nullopt;
  for (const auto& item : shared.report.items()) {
    std::optional<Attempt> attempt = recall(item.item());
    if (!attempt || attempt->compiled->result.emissions() != item.emissions()) return std::nullopt;
    shared.items.push_back(*std::move(attempt));
  }
  if (!shared.report.account().empty()) shared.account = recall(shared.report.account());
  return shared.account || shared.report.account().empty() ? std::optional(std::move(shared))
                                                           : std::nullopt;
}

// One item's change can move the price for all, so they are skipped together or not at all.
absl::StatusOr<SharedAccount> ShareAccount(const v1::NightPlan& plan, const Previous& previous,
                                           std::span<const v1::Model> models,
                                           const v1::SolveOptions& options,
                                           const Progress& progress, v1::NightRecord& record) {
  std::string hashes =
      absl::StrCat(plan.plant().period(), InputHash(plan.plant().carbon(), options),
                   InputHash(plan.strategy(), {}));
  for (const v1::Model& model : models) hashes += InputHash(model, {});
  record.set_carbon_hash(absl::StrCat(Checksum(hashes)));
  std::optional<SharedAccount> shared;
  if (record.carbon_hash() == previous.record.carbon_hash()) shared = Recall(previous, models);
  if (!shared) {
    ASSIGN_OR_RETURN(shared, SolveSharedAccount(plan, models, options, previous, progress));
  }
  *record.mutable_carbon() = shared->report;
  record.set_carbon_warning(shared->warning);
  return *std::move(shared);
}

// Later attempts give way to earlier ones of the same name.
void RefuseRepeatedNames(std::vector<Attempt>& attempts) {
  absl::flat_hash_set<absl::string_view> taken;
  for (Attempt& attempt : attempts) {
    if (!taken.insert(attempt.name).second && attempt.compiled.ok()) {
      attempt.compiled = Invalid("an item or another model has this name too; change one");
      attempt.input_hash.clear();  // The fault is not in its input.
    }
  }
}

void DescribeItem(const v1::NightPlan::Entry& entry, Attempt& attempt, v1::PublishReport& report) {
  attempt.warnings.assign(entry.warnings().begin(), entry.warnings().end());
  if (attempt.compiled.ok() && attempt.compiled->result.quantities().demand() > 0 &&
      attempt.compiled->result.fill_rate() < 0.01) {
    attempt.warnings.emplace_back(
        "losing every sale is cheapest; unless carbon is why, check that lost_sale_cost is the "
        "price and not the margin");
  }
  Remark(report.add_fits(), attempt.name, entry.fit());
  if (!entry.season().empty()) Remark(report.add_seasons(), attempt.name, entry.season());
}

}  // namespace

std::vector<v1::Model> ItemModels(const v1::NightPlan& plan) {
  std::vector<v1::Model> models;
  for (const v1::NightPlan::Entry& entry : plan.entries()) {
    if (entry.is_item() && entry.has_model()) models.push_back(entry.model());
  }
  return models;
}

Night FinishNight(const v1::NightPlan& plan, std::vector<Attempt> items, const Previous& previous,
                  const v1::SolveOptions& options, const Progress& progress) {
  Night night;
  night.record.set_rows(plan.history().rows());
  night.record.set_history_items(plan.history().items());
  night.record.set_last_period(plan.history().last_period());
  night.record.set_items(std::ranges::count_if(plan.entries(), &v1::NightPlan::Entry::is_item));
  *night.report.mutable_history() = plan.history();
  for (const std::string& warning : plan.warnings())
    Remark(night.report.add_warnings(), "", warning);

  v1::SolveOptions model_options = options;
  model_options.clear_max_states();  // That budget is for items.
  auto next = items.begin();
  night.attempts.reserve(plan.entries_size() + 1);
  for (const v1::NightPlan::Entry& entry : plan.entries()) {
    if (!entry.has_model()) {
      night.attempts.push_back({entry.name(), Invalid(entry.fault())});
    } else if (entry.is_item()) {
      DescribeItem(entry, night.attempts.emplace_back(std::move(*next++)), night.report);
    } else {
      night.attempts.push_back(AttemptModel(entry.model(), model_options, previous, progress));
    }
  }
  RefuseRepeatedNames(night.attempts);
  return night;
}

absl::StatusOr<Night> RunNight(const v1::NightPlan& plan, const Previous& previous,
                               const v1::SolveOptions& options, const Progress& progress) {
  if (!HasInternalPrice(plan.plant().carbon())) {
    std::vector<Attempt> items = AttemptItems(ItemModels(plan), options, previous, progress);
    return FinishNight(plan, std::move(items), previous, options, progress);
  }
  v1::NightRecord carbon;
  ASSIGN_OR_RETURN(SharedAccount shared,
                   ShareAccount(plan, previous, ItemModels(plan), options, progress, carbon));
  Night night = FinishNight(plan, std::move(shared.items), previous, options, progress);
  night.record.MergeFrom(carbon);
  *night.report.mutable_carbon() = std::move(shared.report);
  if (!shared.warning.empty()) Remark(night.report.add_warnings(), "", shared.warning);
  if (shared.account) night.attempts.push_back(*std::move(shared.account));
  RefuseRepeatedNames(night.attempts);
  return night;
}

}  // namespace capstock
