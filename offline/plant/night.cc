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

absl::StatusOr<ItemModel> PrepareItem(const PlantInputs& inputs, const PlantItem& listed,
                                      const HistoryIndex& index) {
  if (!listed.fault.empty()) return Invalid(listed.fault);
  std::string twin;
  const v1::ItemHistory* past = index.Find(listed.item.item(), twin);
  if (past == nullptr) {
    return Invalid(listed.where, ": the history has no rows for this item",
                   twin.empty() ? "; check its code" : "; did you mean " + Quoted(twin) + "?");
  }
  if (!past->fault().empty()) return Invalid(past->fault());
  v1::Item item = inputs.plant.defaults();
  item.MergeFrom(listed.item);
  absl::StatusOr<ItemModel> built = BuildItemModel(inputs.plant, item, inputs.history, *past);
  RETURN_IF_ERROR(At(listed.where, built.status()));
  if (!twin.empty()) {
    built->warnings.push_back(
        absl::StrCat("the history also has ", Quoted(twin), ", which is counted apart"));
  }
  return built;
}

// Items that each pay the market's price as they emit.
std::vector<Attempt> AttemptAtMarket(const PlantInputs& inputs, std::vector<v1::Model> models,
                                     const v1::SolveOptions& options, const Progress& progress) {
  for (v1::Model& model : models) {
    if (!inputs.plant.has_carbon()) break;
    v1::Carbon& carbon = *model.mutable_recovery()->mutable_carbon() =
        MarketPrices(inputs.plant.carbon());
    carbon.set_tax(inputs.plant.carbon().tax());
    if (inputs.price_level > 0)
      model.mutable_recovery()->mutable_start()->set_price_level(inputs.price_level);
  }
  return AttemptItems(models, options, progress);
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

}  // namespace

absl::StatusOr<Night> RunNight(const PlantInputs& inputs, const v1::SolveOptions& options,
                               const Progress& progress) {
  const HistoryIndex index(inputs.history);
  std::vector<absl::StatusOr<ItemModel>> items(inputs.items.size());
  ParallelFor(items.size(),
              [&](size_t i) { items[i] = PrepareItem(inputs, inputs.items[i], index); });
  std::vector<v1::Model> models;
  for (absl::StatusOr<ItemModel>& item : items) {
    if (item.ok()) models.push_back(std::move(item->model));
  }

  Night night;
  for (const std::string& warning : inputs.warnings)
    night.report.add_warnings()->set_message(warning);
  std::vector<Attempt> solved;
  std::optional<Attempt> account;
  if (HasInternalPrice(inputs.plant.carbon())) {
    ASSIGN_OR_RETURN(SharedAccount shared,
                     SolveSharedAccount(inputs.plant, inputs.strategy, models, options, progress));
    solved = std::move(shared.items);
    account = std::move(shared.account);
    *night.report.mutable_carbon() = std::move(shared.report);
    if (!shared.warning.empty()) night.report.add_warnings()->set_message(shared.warning);
  } else {
    solved = AttemptAtMarket(inputs, std::move(models), options, progress);
  }

  auto next = solved.begin();
  for (size_t i = 0; i < items.size(); ++i) {
    if (!items[i].ok()) {
      night.attempts.push_back({inputs.items[i].item.item(), items[i].status()});
      continue;
    }
    Attempt& attempt = night.attempts.emplace_back(std::move(*next++));
    attempt.warnings = std::move(items[i]->warnings);
    if (items[i]->season.empty()) continue;
    v1::PublishReport::Remark& season = *night.report.add_seasons();
    season.set_item(attempt.name);
    season.set_message(items[i]->season);
  }

  v1::SolveOptions model_options = options;
  model_options.clear_max_states();  // That budget is for items.
  for (const auto& [file, model] : inputs.models) {
    night.attempts.push_back(model.ok()
                                 ? Attempt{model->name(), Compile(*model, model_options, progress)}
                                 : Attempt{file, model.status()});
  }
  if (account) night.attempts.push_back(*std::move(account));
  RefuseRepeatedNames(night.attempts);
  return night;
}

}  // namespace capstock
