#include "offline/plant/night.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/base/parallel.h"
#include "offline/plant/item_model.h"
#include "offline/plant/shared_account.h"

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

absl::StatusOr<PreparedItem> PrepareItem(const PlantInputs& inputs, const PlantItem& listed,
                                         const HistoryIndex& index) {
  if (!listed.fault.empty()) return Invalid(listed.fault);
  std::string twin;
  const v1::ItemHistory* past = index.Find(listed.item.item(), twin);
  if (past == nullptr) {
    return Invalid(listed.where, ": the history has no rows for this item",
                   twin.empty() ? "; check its code" : "; did you mean " + Quoted(twin) + "?");
  }
  if (!past->fault().empty()) return Invalid(past->fault());
  PreparedItem prepared(inputs.plant.defaults(), past);
  prepared.first.MergeFrom(listed.item);
  return prepared;
}

absl::StatusOr<ItemModel> ModelOf(const PlantInputs& inputs, const PlantItem& listed,
                                  const HistoryIndex& index) {
  ASSIGN_OR_RETURN(const PreparedItem prepared, PrepareItem(inputs, listed, index));
  absl::StatusOr<ItemModel> built =
      BuildItemModel(inputs.plant, prepared.first, inputs.history, *prepared.second);
  RETURN_IF_ERROR(At(listed.where, built.status()));
  std::string twin;
  index.Find(listed.item.item(), twin);
  if (!twin.empty())
    built->warnings.push_back(
        absl::StrCat("the history also has ", Quoted(twin), ", which is counted apart"));
  return built;
}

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
absl::StatusOr<SharedAccount> ShareAccount(const PlantInputs& inputs, const Previous& previous,
                                           std::span<const v1::Model> models,
                                           const v1::SolveOptions& options,
                                           const Progress& progress, v1::NightRecord& record) {
  std::string hashes =
      absl::StrCat(inputs.plant.period(), InputHash(inputs.plant.carbon(), options),
                   InputHash(inputs.strategy, {}));
  for (const v1::Model& model : models) hashes += InputHash(model, {});
  record.set_carbon_hash(absl::StrCat(Checksum(hashes)));
  std::optional<SharedAccount> shared;
  if (record.carbon_hash() == previous.record.carbon_hash()) shared = Recall(previous, models);
  if (!shared) {
    ASSIGN_OR_RETURN(shared,
                     SolveSharedAccount(inputs.plant, inputs.strategy, models, options, progress));
  }
  *record.mutable_carbon() = shared->report;
  record.set_carbon_warning(shared->warning);
  return *std::move(shared);
}

void Remark(v1::PublishReport::Remark* remark, const std::string& item,
            const std::string& message) {
  remark->set_item(item);
  remark->set_message(message);
}

// Items that each pay the market's price as they emit.
std::vector<Attempt> AttemptAtMarket(const PlantInputs& inputs, const Previous& previous,
                                     std::vector<v1::Model> models, const v1::SolveOptions& options,
                                     const Progress& progress) {
  for (v1::Model& model : models) {
    if (!inputs.plant.has_carbon()) break;
    v1::Carbon& carbon = *model.mutable_recovery()->mutable_carbon() =
        MarketPrices(inputs.plant.carbon());
    carbon.set_tax(inputs.plant.carbon().tax());
    if (inputs.price_level > 0)
      model.mutable_recovery()->mutable_start()->set_price_level(inputs.price_level);
  }
  return AttemptItems(models, options, previous, progress);
}

// Later attempts give way to earlier ones of the same name.
void RefuseRepeatedNames(std::vector<Attempt>& attempts) {
  absl::flat_hash_set<absl::string_view> taken;
  for (Attempt& attempt : attempts) {
    if (!taken.insert(attempt.name).second && attempt.compiled.ok()) {
      attempt.compiled = Invalid("an item or another model has this name too; change one");
    }
  }
}

void WarnOfChanges(const Previous& previous, Night& night) {
  if (previous.record.rows() > 0 && night.record.rows() > 1.8 * previous.record.rows()) {
    night.report.add_warnings()->set_message(absl::StrCat(
        "the history's rows grew from ", NumberText(previous.record.rows()), " to ",
        NumberText(night.record.rows()), " since the last run; check that none is there twice"));
  }
  absl::flat_hash_set<absl::string_view> planned;
  for (const Attempt& attempt : night.attempts) planned.insert(attempt.name);
  for (const auto& [name, policy] : previous.policies) {
    if (!planned.contains(name))
      Remark(night.report.add_warnings(), name,
             "is not in this plant, but is still served as it was");
  }
}

}  // namespace

absl::Status CheckNotShrunk(const PlantInputs& inputs, const v1::NightRecord& before) {
  const auto check = [](const char* what, double now, double then) {
    if (2 * now >= then) return absl::OkStatus();
    return Invalid("the ", what, " fell from ", NumberText(then), " to ", NumberText(now),
                   " since the last run, so nothing ",
                   "was published; check the export, or add --force if it is right");
  };
  RETURN_IF_ERROR(check("history's rows", inputs.history.rows(), before.rows()));
  RETURN_IF_ERROR(check("history's items", inputs.history.items_size(), before.history_items()));
  return check("items to compile", static_cast<double>(inputs.items.size()), before.items());
}

std::vector<absl::StatusOr<PreparedItem>> PrepareItems(const PlantInputs& inputs) {
  const HistoryIndex index(inputs.history);
  std::vector<absl::StatusOr<PreparedItem>> items;
  items.reserve(inputs.items.size());
  for (const PlantItem& listed : inputs.items) items.push_back(PrepareItem(inputs, listed, index));
  return items;
}

absl::StatusOr<Night> RunNight(const PlantInputs& inputs, const Previous& previous,
                               const v1::SolveOptions& options, const Progress& progress) {
  const HistoryIndex index(inputs.history);
  std::vector<absl::StatusOr<ItemModel>> items(inputs.items.size());
  ParallelFor(items.size(), [&](size_t i) { items[i] = ModelOf(inputs, inputs.items[i], index); });
  std::vector<v1::Model> models;
  for (absl::StatusOr<ItemModel>& item : items) {
    if (item.ok()) models.push_back(std::move(item->model));
  }

  Night night;
  night.record.set_rows(inputs.history.rows());
  night.record.set_history_items(inputs.history.items_size());
  night.record.set_items(static_cast<uint32_t>(inputs.items.size()));
  for (const std::string& warning : inputs.warnings)
    night.report.add_warnings()->set_message(warning);
  std::vector<Attempt> solved;
  std::optional<Attempt> account;
  if (HasInternalPrice(inputs.plant.carbon())) {
    ASSIGN_OR_RETURN(SharedAccount shared,
                     ShareAccount(inputs, previous, models, options, progress, night.record));
    solved = std::move(shared.items);
    account = std::move(shared.account);
    *night.report.mutable_carbon() = std::move(shared.report);
    if (!shared.warning.empty()) night.report.add_warnings()->set_message(shared.warning);
  } else {
    solved = AttemptAtMarket(inputs, previous, std::move(models), options, progress);
  }

  auto next = solved.begin();
  for (size_t i = 0; i < items.size(); ++i) {
    if (!items[i].ok()) {
      night.attempts.push_back({inputs.items[i].item.item(), items[i].status()});
      continue;
    }
    Attempt& attempt = night.attempts.emplace_back(std::move(*next++));
    attempt.warnings = std::move(items[i]->warnings);
    if (attempt.compiled.ok() && attempt.compiled->result.quantities().demand() > 0 &&
        attempt.compiled->result.fill_rate() < 0.01) {
      attempt.warnings.emplace_back(
          "losing every sale is cheapest; unless carbon is why, check that lost_sale_cost is the "
          "price and not the margin");
    }
    Remark(night.report.add_fits(), attempt.name, items[i]->fit);
    if (!items[i]->season.empty())
      Remark(night.report.add_seasons(), attempt.name, items[i]->season);
  }

  v1::SolveOptions model_options = options;
  model_options.clear_max_states();  // That budget is for items.
  for (const auto& [file, model] : inputs.models) {
    night.attempts.push_back(model.ok()
                                 ? Attempt{model->name(), Compile(*model, model_options, progress,
                                                                  previous.Find(model->name()))}
                                 : Attempt{file, model.status()});
  }
  if (account) night.attempts.push_back(*std::move(account));
  RefuseRepeatedNames(night.attempts);
  WarnOfChanges(previous, night);
  return night;
}

}  // namespace capstock
