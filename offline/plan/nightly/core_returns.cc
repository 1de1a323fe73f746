#include "offline/plan/nightly/core_returns.h"

#include <cmath>
#include <numeric>

#include "absl/container/flat_hash_map.h"

namespace capstock {
namespace {

// Whole cores stay whole: each item gets its share of the running total, rounded.
void ShareOut(v1::ItemHistory& core, std::span<v1::ItemHistory* const> users) {
  std::vector<double> sales;  // Of each user and all before it.
  for (const v1::ItemHistory* user : users) {
    sales.push_back(std::accumulate(user->demand().begin(), user->demand().end(),
                                    (sales.empty() ? 0 : sales.back()) + 1e-9));
  }
  std::vector<double> given(users.size());
  double total = 0;
  for (int t = 0; t < core.returns_size(); ++t) {
    double left = core.returns(t);
    total += left;
    for (size_t i = 0; i < users.size(); ++i) {
      const double share = (sales[i] - (i > 0 ? sales[i - 1] : 0)) / sales.back();
      const double own = i + 1 == users.size()
                             ? left
                             : std::min(std::max(std::round(share * total - given[i]), 0.0), left);
      users[i]->set_returns(t, users[i]->returns(t) + own);
      given[i] += own;
      left -= own;
    }
    core.set_returns(t, 0);
  }
  core.clear_reversals();
}

}  // namespace

void MoveReturnsOfCores(PlantInputs& inputs) {
  const v1::Item& defaults = inputs.plant.defaults();
  absl::flat_hash_map<absl::string_view, v1::ItemHistory*> histories;
  for (v1::ItemHistory& past : *inputs.history.mutable_items()) histories[past.item()] = &past;
  std::map<std::string, std::vector<v1::ItemHistory*>> users;
  for (const PlantItem& listed : inputs.items) {
    const v1::Item& item = listed.item;
    const std::string& core = item.core().empty() ? defaults.core() : item.core();
    const auto past = histories.find(item.item());
    if (!core.empty() && (item.has_remanufacture_cost() || defaults.has_remanufacture_cost()) &&
        past != histories.end() && past->second->fault().empty())
      users[core].push_back(past->second);
  }
  for (const auto& [code, own] : users) {
    const auto core = histories.find(code);
    if (core == histories.end() || std::ranges::count(own, core->second) > 0) continue;
    if (core->second->fault().empty()) {
      ShareOut(*core->second, own);
    } else {
      inputs.warnings.push_back(
          absl::StrCat("the returns of the core ", code, " are left out: ", core->second->fault()));
    }
  }
}

}  // namespace capstock
