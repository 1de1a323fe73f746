#include "adapters/report/item_trees.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "engine/base/status.h"
#include "engine/model/provenance.h"
#include "offline/base/parallel.h"
#include "offline/compile/trees/item_tree.h"
#include "offline/serve/insight/explain.h"

namespace capstock {
namespace {

constexpr size_t kMostTrees = 300;
constexpr uint32_t kLeavesInAReport = 6;

absl::Status AddTree(const Policy& policy, v1::ItemPicture& picture) {
  ASSIGN_OR_RETURN(const v1::Provenance origin, ProvenanceOf(policy));
  v1::SolveOptions options;
  options.mutable_tree()->set_leaves(kLeavesInAReport);
  v1::Explanation found;
  if (policy.plan() != nullptr && policy.plan()->wrote_table && policy.tree().nodes.empty()) {
    ASSIGN_OR_RETURN(const GrownTree grown,
                     GrowItemTree(policy, Dynamics(origin.model().recovery()), origin.result(),
                                  options.tree(), Monitor(0, nullptr), TreePeriods::kFirst));
    *found.mutable_tree() = grown.result;
    for (std::string& line : TreeLines(grown.tree, *policy.rules()))
      found.add_tree_lines(std::move(line));
  } else {
    ASSIGN_OR_RETURN(found,
                     Explain(origin.model(), options, {.rules = false, .ignoring_carbon = false}));
  }
  picture.set_tree(absl::StrCat("For the coming period, here is ", TreeWords(found.tree()), "."));
  *picture.mutable_tree_lines() = found.tree_lines();
  return absl::OkStatus();
}

}  // namespace

void AddCostsAndTrees(std::span<const Policy> policies, std::span<v1::ItemPicture> pictures) {
  std::map<absl::string_view, const Policy*> by_name;
  for (const Policy& policy : policies) by_name[policy.name()] = &policy;
  std::vector<std::pair<double, v1::ItemPicture*>> ranked;
  for (v1::ItemPicture& picture : pictures) {
    const absl::StatusOr<v1::Provenance> origin = ProvenanceOf(*by_name.at(picture.item()));
    if (!origin.ok()) continue;
    const v1::CostBreakdown& costs = origin->result().costs();
    for (int i = 0; i < v1::CostBreakdown::descriptor()->field_count(); ++i) {
      const auto* field = v1::CostBreakdown::descriptor()->field(i);
      const double amount = v1::CostBreakdown::GetReflection()->GetDouble(costs, field);
      if (amount == 0) continue;
      v1::ItemPicture::Cost& cost = *picture.add_costs();
      cost.set_kind(absl::StrReplaceAll(field->name(), {{"_", " "}}));
      cost.set_amount(amount);
    }
    picture.set_tree(absl::StrCat("Only the ", kMostTrees,
                                  " items with the most avoidable cost have their trees here."));
    ranked.emplace_back(origin->result().avoidable_cost(), &picture);
  }
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& one) { return one.first; });
  ParallelFor(std::min(ranked.size(), kMostTrees), [&](size_t i) {
    v1::ItemPicture& picture = *ranked[i].second;
    if (const absl::Status grown = AddTree(*by_name.at(picture.item()), picture); !grown.ok())
      picture.set_tree(absl::StrCat("It has no tree: ", grown.message(), "."));
  });
}

}  // namespace capstock
