#include "offline/compile/trees/trees.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_join.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/compile/trees/grower.h"
#include "offline/compile/writer/grid_points.h"
#include "offline/compile/writer/recovery_policy.h"

namespace capstock {
namespace {

using Form = TreeLeaf::Form;

// A small tree is grown on the cells that occur most, and on some spread evenly over the rest.
constexpr size_t kHeavyCells = 2500;
constexpr size_t kSpreadCells = 500;
// The weight that all of those share whether they occur or not, since a caller may be in any.
constexpr double kEvenWeight = 1e-4;
constexpr int kRounds = 5;
constexpr uint32_t kMostLeavesTried = 512;

// Numbers the leaves that would give an action.
class LeafIndex {
 public:
  explicit LeafIndex(const Rules& rules) : rules_(rules) {}

  // The plainer forms come first, and so win ties.
  void Propose(const GridPoint& point, const Action& action, std::vector<uint32_t>& out) {
    using Term = std::pair<Form, int64_t>;
    const auto [make, remake, trade] = action;
    const int64_t stock = point[Input::kServiceable] / kOne;
    const Fixed bank =
        point[Input::kAllowances] + rules_.grant + trade - rules_.Emissions(make, remake);
    const Term none(Form::kFixed, 0);
    const Term all(Form::kFixed, kMaxQuantity);
    const size_t first = out.size();
    for (const Term& r :
         {none, all, Term(Form::kFixed, remake), Term(Form::kUpTo, stock + remake)}) {
      for (const Term& p : {Term(Form::kFixed, make), Term(Form::kUpTo, stock + remake + make),
                            Term(Form::kInAll, remake + make), all}) {
        for (const Term& t :
             {none, Term(Form::kFixed, trade), Term(Form::kUpTo, std::min(bank, kMaxFixed))}) {
          const TreeLeaf leaf = {r.first, r.second, p.first, p.second, t.first, t.second};
          if ((t != none && rules_.buy_limit + rules_.sell_limit == 0) ||
              (r != none && rules_.remanufacture.capacity == 0) ||
              leaf.Apply(rules_, point) != action) {
            continue;
          }
          const auto [entry, fresh] = numbers_.try_emplace(leaf, leaves_.size());
          if (fresh) leaves_.push_back(leaf);
          if (std::find(out.begin() + first, out.end(), entry->second) == out.end())
            out.push_back(entry->second);
        }
      }
    }
  }

  Action Apply(uint32_t leaf, const GridPoint& point) const {
    return leaves_[leaf].Apply(rules_, point);
  }

  Tree TreeWith(std::vector<TreeNode> nodes) const {
    Tree tree = {.nodes = std::move(nodes)};
    for (TreeNode& node : tree.nodes) {
      if (node.is_leaf())
        tree.leaves.push_back(leaves_[std::exchange(node.yes, tree.leaves.size())]);
    }
    return tree;
  }

 private:
  const Rules& rules_;
  std::map<TreeLeaf, uint32_t> numbers_;
  std::vector<TreeLeaf> leaves_;
};

absl::Status CheckSize(size_t states) {
  if (states <= kMaxExactTreeStates) return absl::OkStatus();
  return Invalid("an exact tree is grown for at most ", kMaxExactTreeStates,
                 " states, and this policy has ", states, "; compile it with --tree-leaves");
}

// Each of `actions` is feasible at its point.
Tree ExactTree(const Rules& rules, std::span<const Axis> axes, std::span<const GridPoint> points,
               std::span<const Action> actions) {
  LeafIndex leaf_index(rules);
  return leaf_index.TreeWith(Grow(
      {.cases = static_cast<uint32_t>(points.size()),
       .sums = SumsOf(axes),
       .point = [&](uint32_t i) { return points[i]; },
       .weight = [](uint32_t /*i*/) { return 1.0; },
       .propose = [&](uint32_t i, auto& out) { leaf_index.Propose(points[i], actions[i], out); },
       .loss =
           [&](uint32_t i, uint32_t leaf) {
             return leaf_index.Apply(leaf, points[i]) == actions[i] ? 0.0 : 1.0;
           }},
      0));
}

class ExactJudge final : public TreeJudge {
 public:
  explicit ExactJudge(const PolicyEvaluator& evaluator)
      : evaluator_(evaluator),
        dynamics_(*evaluator.mdp().dynamics),
        occupancy_(evaluator.occupancy()) {
    ToOnePeriod(occupancy_);
  }

  const Rules& rules() const override { return dynamics_.rules; }
  std::vector<Axis> Axes() const override { return AxesOf(evaluator_.mdp()); }
  const std::vector<double>& occupancy() const override { return occupancy_; }

  Cell CellAt(size_t cell) const override {
    const PolicyEvaluator::Cell at = evaluator_.CellAt(cell);
    return {GridPointOf(dynamics_, at.period, at.state), at.best};
  }

  double Regret(size_t cell, const Action& action) override {
    const PolicyEvaluator::Cell at = evaluator_.CellAt(cell);
    const auto [best, fresh] = best_values_.try_emplace(cell);
    if (fresh) best->second = evaluator_.ActionValue(at.period, at.position, at.best);
    return evaluator_.ActionValue(at.period, at.position, action) - best->second;
  }

  absl::Status Evaluate(Decider decide, v1::TreeResult& result,
                        std::vector<double>& occupancy) override {
    occupancy.clear();
    const auto controller = [&](int64_t period, const PlantState& state) {
      return decide(GridPointOf(dynamics_, period, state));
    };
    ASSIGN_OR_RETURN(const Flows flows, evaluator_.Evaluate(controller, &occupancy));
    evaluator_.SetExtraCost(flows, result);
    ToOnePeriod(occupancy);
    return absl::OkStatus();
  }

 private:
  void ToOnePeriod(std::vector<double>& occupancy) const {
    for (double& own : occupancy) own /= std::max(dynamics_.horizon, 1);
  }

  const PolicyEvaluator& evaluator_;
  const Dynamics& dynamics_;
  std::vector<double> occupancy_;
  absl::flat_hash_map<size_t, double> best_values_;  // By cell.
};

class TreeSearch {
 public:
  TreeSearch(TreeJudge& judge, const Monitor& monitor)
      : judge_(judge), monitor_(monitor), leaf_index_(judge.rules()) {
    const std::vector<double>& occupancy = judge.occupancy();
    cells_.resize(occupancy.size());
    std::iota(cells_.begin(), cells_.end(), 0);
    if (!judge.CoversAllCells())
      std::erase_if(cells_, [&occupancy](size_t cell) { return occupancy[cell] == 0; });
    if (cells_.size() > kHeavyCells + kSpreadCells) {
      std::ranges::partial_sort(cells_, cells_.begin() + kHeavyCells, std::greater(),
                                [&](size_t cell) { return std::pair(occupancy[cell], cell); });
      cells_.resize(kHeavyCells);
      for (size_t k = 0; k < kSpreadCells; ++k)
        cells_.push_back(k * 2'654'435'761 % occupancy.size());
    }
    for (const size_t cell : cells_) {
      const TreeJudge::Cell& at = cases_.emplace_back(judge.CellAt(cell));
      leaf_index_.Propose(at.point, at.best, proposals_.emplace_back());
    }
  }

  absl::StatusOr<GrownTree> WithLeaves(uint32_t leaves) {
    std::vector<double> weights(cells_.size());
    std::vector<double> occupancy = judge_.occupancy();
    std::optional<GrownTree> best;
    for (int round = 1; round <= kRounds && (!best || best->result.extra_share() > 1e-7); ++round) {
      monitor_.Report([=] { return absl::StrCat("growing a tree of ", leaves, " leaves"); });
      for (size_t i = 0; i < cells_.size(); ++i)
        weights[i] += (occupancy[cells_[i]] - weights[i]) / round;
      const auto weight = [&](uint32_t i) {
        return weights[i] + kEvenWeight / static_cast<double>(cells_.size());
      };
      Tree tree = leaf_index_.TreeWith(
          Grow({.cases = static_cast<uint32_t>(cells_.size()),
                .sums = SumsOf(judge_.Axes()),
                .point = [this](uint32_t i) { return cases_[i].point; },
                .weight = weight,
                .propose = [this](uint32_t i, auto& out) { out = proposals_[i]; },
                .loss = [this](uint32_t i, uint32_t leaf) { return Loss(i, leaf); }},
               leaves));
      ASSIGN_OR_RETURN(GrownTree grown, EvaluateTree(std::move(tree), occupancy));
      if (!best || grown.result.extra_cost() < best->result.extra_cost()) best = std::move(grown);
    }
    return *std::move(best);
  }

  absl::StatusOr<GrownTree> Exact() const {
    RETURN_IF_ERROR(CheckSize(judge_.occupancy().size()));
    std::vector<GridPoint> points;
    std::vector<Action> actions;
    for (size_t cell = 0; cell < judge_.occupancy().size(); ++cell) {
      const TreeJudge::Cell at = judge_.CellAt(cell);
      points.push_back(at.point);
      actions.push_back(at.best);
    }
    std::vector<double> occupancy;
    return EvaluateTree(ExactTree(judge_.rules(), judge_.Axes(), points, actions), occupancy);
  }

 private:
  double Loss(uint32_t i, uint32_t leaf) {
    if (leaf >= losses_.size()) losses_.resize(leaf + 1);
    if (losses_[leaf].empty()) losses_[leaf].assign(cells_.size(), -1);
    float& loss = losses_[leaf][i];
    if (loss < 0) {
      const Action action = leaf_index_.Apply(leaf, cases_[i].point);
      loss = action == cases_[i].best
                 ? 0
                 : static_cast<float>(std::max(judge_.Regret(cells_[i], action), 0.0));
    }
    return loss;
  }

  // Sets `occupancy` to the tree's own.
  absl::StatusOr<GrownTree> EvaluateTree(Tree tree, std::vector<double>& occupancy) const {
    const auto decide = [&](const GridPoint& point) {
      return tree.leaves[FindLeaf(tree.nodes, point)].Apply(judge_.rules(), point);
    };
    v1::TreeResult result;
    result.set_leaves(static_cast<uint32_t>(tree.leaves.size()));
    RETURN_IF_ERROR(judge_.Evaluate(decide, result, occupancy));
    double agreed = 0;
    double all = 0;
    for (size_t cell = 0; cell < occupancy.size(); ++cell) {
      const double weight = judge_.occupancy()[cell];
      if (weight == 0) continue;
      const TreeJudge::Cell at = judge_.CellAt(cell);
      all += weight;
      agreed += decide(at.point) == at.best ? weight : 0;
    }
    result.set_accuracy(agreed / all);
    std::vector<uint32_t> depths(tree.nodes.size());
    for (size_t i = 0; i < depths.size(); ++i) {
      if (!tree.nodes[i].is_leaf())
        depths[tree.nodes[i].yes] = depths[tree.nodes[i].no] = depths[i] + 1;
    }
    result.set_depth(std::ranges::max(depths));
    return GrownTree{std::move(tree), result};
  }

  TreeJudge& judge_;
  const Monitor& monitor_;
  LeafIndex leaf_index_;
  // By case.
  std::vector<size_t> cells_;
  std::vector<TreeJudge::Cell> cases_;
  std::vector<std::vector<uint32_t>> proposals_;
  std::vector<std::vector<float>> losses_;  // By leaf, then case; negative until it is needed.
};

}  // namespace

absl::StatusOr<GrownTree> GrowTree(TreeJudge& judge, const v1::TreeOptions& options,
                                   const Monitor& monitor) {
  TreeSearch search(judge, monitor);
  if (!options.has_tolerance())
    return options.leaves() > 0 ? search.WithLeaves(options.leaves()) : search.Exact();
  const uint32_t most = options.leaves() > 0 ? options.leaves() : kMostLeavesTried;
  for (uint32_t leaves = 1;; leaves = std::min(leaves + (leaves + 2) / 3, most)) {
    ASSIGN_OR_RETURN(GrownTree grown, search.WithLeaves(leaves));
    if (grown.result.extra_share() <= options.tolerance()) return grown;
    if (leaves == most)
      return options.leaves() > 0 ? absl::StatusOr<GrownTree>(std::move(grown)) : search.Exact();
  }
}

absl::StatusOr<GrownTree> GrowTree(const PolicyEvaluator& evaluator,
                                   const v1::TreeOptions& options) {
  ExactJudge judge(evaluator);
  return GrowTree(judge, options, evaluator.monitor());
}

absl::StatusOr<PolicyTree> TreeOf(const Policy& policy) {
  if (policy.compliance() != nullptr)
    return Invalid("an account under a compliance year is no tree; ask the engine or the library");
  if (!policy.has_table()) return Invalid(kStoredWithoutTable);
  if (policy.quick_process()) {
    return Invalid(
        "a policy with two lead times is no single tree; ask the engine or the library, "
        "or export it as csv");
  }
  if (!policy.tree().nodes.empty()) return PolicyTree{policy.tree()};
  RETURN_IF_ERROR(CheckSize(policy.states()));
  std::vector<GridPoint> points;
  std::vector<Action> actions;
  PolicyTree plain;
  std::map<decltype(Decision::values), uint32_t> row_of;
  std::vector<uint32_t> rows;
  for (uint32_t cell = 0; cell < policy.states(); ++cell) {
    points.push_back(GridPointAt(policy, cell));
    ASSIGN_OR_RETURN(const Decision decision, policy.Decide(StateAtPoint(policy, cell)));
    if (policy.rules()) {
      actions.push_back(ActionOf(*policy.rules(), decision));
      continue;
    }
    const auto [entry, fresh] = row_of.try_emplace(decision.values, plain.rows.size());
    if (fresh) plain.rows.push_back(decision);
    rows.push_back(entry->second);
  }
  if (policy.rules()) return PolicyTree{ExactTree(*policy.rules(), policy.axes(), points, actions)};
  plain.tree.nodes =
      Grow({.cases = policy.states(),
            .sums = SumsOf(policy.axes()),
            .point = [&](uint32_t i) { return points[i]; },
            .weight = [](uint32_t /*i*/) { return 1.0; },
            .propose = [&](uint32_t i, auto& out) { out.push_back(rows[i]); },
            .loss = [&](uint32_t i, uint32_t row) { return row == rows[i] ? 0.0 : 1.0; }},
           0);
  return plain;
}

std::string PolicyTree::LeafWords(const Policy& policy, uint32_t leaf) const {
  if (policy.rules()) return tree.leaves[leaf].Words(*policy.rules());
  return absl::StrJoin(policy.outputs(), ", ", [&](std::string* out, Output output) {
    absl::StrAppend(out, Name(output), " ", Pretty(rows[leaf][output]));
  });
}

std::vector<std::string> TreeLines(const Tree& tree, const Rules& rules) {
  struct Pending {
    uint32_t node;
    size_t depth;
    std::string test;
  };
  std::vector<std::string> lines;
  for (std::vector<Pending> stack = {{0, 0, "always"}}; !stack.empty();) {
    const Pending top = std::move(stack.back());
    stack.pop_back();
    const TreeNode& node = tree.nodes[top.node];
    const std::string start =
        absl::StrCat(std::string(2 * (std::max<size_t>(top.depth, 1) - 1), ' '), top.test, ":");
    if (node.is_leaf()) {
      lines.push_back(absl::StrCat(start, " ", tree.leaves[node.yes].Words(rules)));
      continue;
    }
    if (top.depth > 0) lines.push_back(start);
    stack.push_back({node.no, top.depth + 1, "if " + node.Words(false)});
    stack.push_back({node.yes, top.depth + 1, "if " + node.Words(true)});
  }
  return lines;
}

std::string TreeWords(const v1::TreeResult& result) {
  return absl::StrCat("a tree of ", Counted(result.leaves(), "leaf", "leaves"), ", which costs ",
                      Percent(result.extra_share()), " more than the table (",
                      Percent(result.extra_avoidable_share()),
                      " of the avoidable cost) and agrees with it ", Percent(result.accuracy()),
                      " of the time");
}

}  // namespace capstock
