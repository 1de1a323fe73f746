#include "offline/plan/nightly/adjustments.h"

#include <algorithm>
#include <numeric>

namespace capstock {

void AddAdjustments(std::span<const Adjustment> adjustments, PlantInputs& inputs) {
  const Timeline timeline(inputs.history);
  absl::flat_hash_map<std::string, double> sold;
  for (const v1::ItemHistory& past : inputs.history.items()) {
    const auto* const end = past.demand().data() + timeline.whole;
    sold[past.item()] =
        std::accumulate(end - std::min(timeline.whole, PeriodsPerYear(timeline.span)), end, 0.0);
  }
  // Items that have sold nothing share alike.
  const auto weight_of = [&sold](const PlantItem* listed) {
    return sold[listed->item.item()] + 1e-9;
  };
  absl::flat_hash_map<std::string, std::vector<PlantItem*>> by_item;
  absl::flat_hash_map<std::string, std::vector<PlantItem*>> by_family;  // "" has every item.
  for (PlantItem& listed : inputs.items) {
    const v1::Item& item = listed.item;
    if (inputs.replaced_by.contains(item.item())) continue;
    by_item[item.item()].push_back(&listed);
    by_family[""].push_back(&listed);
    const std::string& family =
        item.family().empty() ? inputs.plant.defaults().family() : item.family();
    if (!family.empty()) by_family[family].push_back(&listed);
  }
  for (const auto& [old, successor] : inputs.replaced_by)
    by_item.emplace(old, std::vector(by_item[successor]));
  for (const Adjustment& adjustment : adjustments) {
    if (adjustment.to < FirstDayOf(timeline.Next(), timeline.span)) continue;
    const std::vector<PlantItem*>& concerned =
        adjustment.item.empty() ? by_family[adjustment.family] : by_item[adjustment.item];
    const double total =
        std::transform_reduce(concerned.begin(), concerned.end(), 0.0, std::plus(), weight_of);
    for (PlantItem* listed : concerned)
      listed->adjustments.emplace_back(adjustment).units *= weight_of(listed) / total;
  }
}

}  // namespace capstock
