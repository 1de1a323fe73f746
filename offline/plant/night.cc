#include "offline/plant/night.h"

#include <algorithm>
#include <atomic>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/base/parallel.h"
#include "offline/plant/item_model.h"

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

absl::StatusOr<Policy> CompileItem(const PlantInputs& inputs, const PlantItem& listed,
                                   const HistoryIndex& index, const v1::SolveOptions& options,
                                   std::vector<std::string>& warnings) {
  if (!listed.fault.empty()) return Invalid(listed.fault);
  std::string twin;
  const v1::ItemHistory* past = index.Find(listed.item.item(), twin);
  if (past == nullptr) {
    return Invalid(listed.where, ": the history has no rows for this item",
                   twin.empty() ? "; check its code" : "; did you mean " + Quoted(twin) + "?");
  }
  if (!past->fault().empty()) return Invalid(past->fault());
  if (!twin.empty()) {
    warnings.push_back(
        absl::StrCat("the history also has ", Quoted(twin), ", which is counted apart"));
  }
  v1::Item item = inputs.plant.defaults();
  item.MergeFrom(listed.item);
  absl::StatusOr<ItemModel> built = BuildItemModel(inputs.plant, item, inputs.history, *past);
  RETURN_IF_ERROR(At(listed.where, built.status()));
  Attempt attempt = AttemptModel(built->model, options);
  std::ranges::move(built->warnings, std::back_inserter(warnings));
  std::ranges::move(attempt.warnings, std::back_inserter(warnings));
  return std::move(attempt.policy);
}

}  // namespace

Attempt AttemptModel(const v1::Model& model, const v1::SolveOptions& options,
                     const Progress& progress) {
  absl::StatusOr<Compiled> compiled = Compile(model, options, progress);
  if (!compiled.ok()) return {model.name(), compiled.status()};
  const auto& warnings = compiled->result.warnings();
  return {model.name(), std::move(compiled->policy), {warnings.begin(), warnings.end()}};
}

v1::SolveOptions ItemOptions(v1::SolveOptions options) {
  if (options.max_states() == 0) options.set_max_states(4000);
  if (options.max_work() == 0) options.set_max_work(1500.0 * options.max_states());
  if (options.time_limit_seconds() == 0) options.set_time_limit_seconds(120);
  if (options.simulated_periods() == 0) options.set_simulated_periods(100'000);
  return options;
}

std::vector<Attempt> RunNight(const PlantInputs& inputs, const v1::SolveOptions& options,
                              const Progress& progress) {
  const HistoryIndex index(inputs.history);
  const v1::SolveOptions item_options = ItemOptions(options);
  v1::SolveOptions model_options = options;
  model_options.clear_max_states();  // That budget is for items.

  const size_t items = inputs.items.size();
  std::vector<Attempt> attempts(items + inputs.models.size());
  std::atomic<size_t> done = 0;
  ParallelFor(attempts.size(), [&](size_t i) {
    Attempt& attempt = attempts[i];
    if (i < items) {
      attempt.name = inputs.items[i].item.item();
      attempt.policy = CompileItem(inputs, inputs.items[i], index, item_options, attempt.warnings);
    } else {
      const auto& [file, model] = inputs.models[i - items];
      attempt = model.ok() ? AttemptModel(*model, model_options) : Attempt{file, model.status()};
    }
    if (progress) progress(absl::StrCat("solved ", ++done, " of ", attempts.size()));
  });

  absl::flat_hash_map<absl::string_view, int> uses;
  for (const Attempt& attempt : attempts) ++uses[attempt.name];
  for (size_t i = items; i < attempts.size(); ++i) {
    if (uses[attempts[i].name] == 1 || !attempts[i].policy.ok()) continue;
    attempts[i].policy = Invalid(inputs.models[i - items].file,
                                 ": name: an item or another model has this name; change it");
  }
  return attempts;
}

}  // namespace capstock
