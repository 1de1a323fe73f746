// Decision trees for policies: exact ones, and small ones that cost little more.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/result.pb.h"
#include "engine/policy/policy.h"
#include "offline/compile/trees/policy_evaluator.h"
#include "offline/compile/trees/tree_judge.h"

namespace capstock {

inline constexpr size_t kMaxExactTreeStates = 2'000'000;

inline constexpr absl::string_view kStoredWithoutTable =
    "an earlier release stored this item without a table; run the night again, and export the new "
    "version";

struct GrownTree {
  Tree tree;
  v1::TreeResult result;
};

// A tree's extra cost is exactly the sum, over the states that it leads to, of how often each
// occurs times what its action there costs beyond the best. So it is grown to keep that sum low,
// then grown again for the states that it turned out to lead to, and judged by evaluating it.
absl::StatusOr<GrownTree> GrowTree(TreeJudge& judge, const v1::TreeOptions& options,
                                   const Monitor& monitor);
// The same for the exact solver's policy, for which that evaluation is exact.
absl::StatusOr<GrownTree> GrowTree(const PolicyEvaluator& evaluator,
                                   const v1::TreeOptions& options);

// Any compiled policy as a tree that decides just as it does.
struct PolicyTree {
  Tree tree;  // Its leaves are there if the policy has rules; otherwise the nodes lead to `rows`.
  std::vector<Decision> rows;

  std::string LeafWords(const Policy& policy, uint32_t leaf) const;
};
absl::StatusOr<PolicyTree> TreeOf(const Policy& policy);

// An indented line for each test and each leaf.
std::vector<std::string> TreeLines(const Tree& tree, const Rules& rules);

// Such as "a tree of 12 leaves, which costs 0.01% more than the table and agrees with it 97% of the
// time".
std::string TreeWords(const v1::TreeResult& result);

}  // namespace capstock
