#include "offline/compile/trees/grower.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <queue>
#include <utility>

namespace capstock {
namespace {

// How many of a node's cases, and of the leaves that they propose, its split is chosen from.
constexpr size_t kExactCases = 300;
constexpr size_t kExactLeaves = 40;
constexpr size_t kLimitedLeaves = 250;
constexpr uint32_t kOvergrowth = 4;

struct Node {
  std::vector<uint32_t> cases;
  uint32_t leaf = 0;
  double loss = 0;  // As that leaf.
  TreeNode test;    // The best split, if there is any.
  double gain = 0;
  size_t yes = 0;  // Its children, once it is split.
  size_t no = 0;
  std::vector<double> best;      // By leaves less one: the least loss of a subtree with so many...
  std::vector<uint32_t> to_yes;  // ...and how many of them go to `yes`; 0 for the node as a leaf.
};

class Grower {
 public:
  Grower(const TreeProblem& problem, uint32_t most_leaves)
      : problem_(problem), most_leaves_(most_leaves) {}

  std::vector<TreeNode> Run() && {
    std::vector<uint32_t> all(problem_.cases);
    std::iota(all.begin(), all.end(), 0);
    Add(std::move(all));
    for (size_t leaves = 1;
         !open_.empty() && (exact() || leaves < size_t{kOvergrowth} * most_leaves_); ++leaves) {
      const size_t parent = open_.top().second;
      open_.pop();
      const TreeNode test = nodes_[parent].test;
      std::array<std::vector<uint32_t>, 2> sides;
      for (const uint32_t i : std::exchange(nodes_[parent].cases, {})) {
        sides[test.Sum(problem_.point(i)) <= test.threshold ? 0 : 1].push_back(i);
      }
      const size_t yes = Add(std::move(sides[0]));
      const size_t no = Add(std::move(sides[1]));
      nodes_[parent].yes = yes;
      nodes_[parent].no = no;
    }
    if (!exact()) Prune();
    return Emit();
  }

 private:
  bool exact() const { return most_leaves_ == 0; }

  std::vector<uint32_t> Candidates(std::span<const uint32_t> cases) const {
    std::map<uint32_t, double> votes;
    std::vector<uint32_t> proposed;
    for (const uint32_t i : cases) {
      proposed.clear();
      problem_.propose(i, proposed);
      for (const uint32_t leaf : proposed) votes[leaf] += problem_.weight(i);
    }
    std::vector<uint32_t> leaves;
    leaves.reserve(votes.size());
    for (const auto& [leaf, weight] : votes) leaves.push_back(leaf);
    std::ranges::stable_sort(leaves, std::greater(),
                             [&votes](uint32_t leaf) { return votes[leaf]; });
    leaves.resize(std::min(leaves.size(), exact() ? kExactLeaves : kLimitedLeaves));
    return leaves;
  }

  // Sets the node's test to the split that gains most, or the most even one if none gains.
  void FindSplit(std::span<const uint32_t> cases, std::span<const double> losses,
                 std::span<const double> totals, Node& node) const {
    const size_t width = totals.size();
    const double whole = std::ranges::min(totals);
    std::vector<GridPoint> points(cases.size());
    std::ranges::transform(cases, points.begin(), problem_.point);
    std::vector<std::pair<Fixed, size_t>> order(cases.size());
    std::pair<double, size_t> best(-1, 0);
    for (const uint32_t sum : problem_.sums) {
      for (size_t i = 0; i < cases.size(); ++i) order[i] = {TreeNode{sum}.Sum(points[i]), i};
      std::ranges::sort(order);
      std::vector<double> below(width);
      for (size_t k = 0; k + 1 < order.size(); ++k) {
        for (size_t c = 0; c < width; ++c) below[c] += losses[order[k].second * width + c];
        if (order[k].first == order[k + 1].first) continue;
        double above = HUGE_VAL;
        for (size_t c = 0; c < width; ++c) above = std::min(above, totals[c] - below[c]);
        const double gain = whole - std::ranges::min(below) - above;
        const std::pair merit(gain > 1e-9 * whole ? gain : 0,
                              std::min(k + 1, order.size() - k - 1));
        if (merit > best) {
          best = merit;
          node.test = {sum, order[k].first};
          node.gain = merit.first;
        }
      }
    }
  }

  size_t Add(std::vector<uint32_t> cases) {
    std::vector<uint32_t> sample;
    const size_t count = exact() ? std::min(cases.size(), kExactCases) : cases.size();
    for (size_t k = 0; k < count; ++k)
      sample.push_back(cases[k * (cases.size() - 1) / std::max<size_t>(count - 1, 1)]);
    const std::vector<uint32_t> leaves = Candidates(sample);
    std::vector<double> losses;
    std::vector<double> totals(leaves.size());
    for (const uint32_t i : sample) {
      for (size_t c = 0; c < leaves.size(); ++c)
        totals[c] += losses.emplace_back(problem_.weight(i) * problem_.loss(i, leaves[c]));
    }
    const auto least = std::ranges::min_element(totals);
    Node node = {.leaf = leaves[least - totals.begin()], .loss = *least};
    const auto misfit = [&](uint32_t i) { return problem_.loss(i, node.leaf) > 0; };
    if (node.loss > 0 || (sample.size() < cases.size() && std::ranges::any_of(cases, misfit))) {
      FindSplit(sample, losses, totals, node);
      // A split that gains little itself may open the way to one that does.
      if (!node.test.is_leaf()) open_.emplace(node.gain + 0.2 * node.loss, nodes_.size());
      node.cases = std::move(cases);
    }
    nodes_.push_back(std::move(node));
    return nodes_.size() - 1;
  }

  void Prune() {
    for (size_t i = nodes_.size(); i-- > 0;) {
      Node& node = nodes_[i];
      node.best = {node.loss};
      node.to_yes = {0};
      if (node.yes == 0) continue;
      const std::vector<double>& yes = nodes_[node.yes].best;
      const std::vector<double>& no = nodes_[node.no].best;
      for (size_t leaves = 2; leaves <= std::min<size_t>(most_leaves_, yes.size() + no.size());
           ++leaves) {
        node.best.push_back(HUGE_VAL);
        node.to_yes.push_back(0);
        for (size_t k = leaves - std::min(leaves - 1, no.size());
             k <= std::min(leaves - 1, yes.size()); ++k) {
          const double loss = yes[k - 1] + no[leaves - k - 1];
          if (loss < node.best.back())
            node.best.back() = loss, node.to_yes.back() = static_cast<uint32_t>(k);
        }
      }
    }
  }

  // Breadth first, so that children come later.
  std::vector<TreeNode> Emit() const {
    const std::vector<double>& best = nodes_[0].best;
    std::vector<std::pair<size_t, size_t>> queue = {
        {0, std::ranges::min_element(best) - best.begin() + 1}};
    std::vector<TreeNode> tree;
    while (tree.size() < queue.size()) {
      const auto [index, leaves] = queue[tree.size()];
      const Node& node = nodes_[index];
      if (exact() ? node.yes == 0 : leaves == 1) {
        tree.push_back({.yes = node.leaf});
        continue;
      }
      const auto first = static_cast<uint32_t>(queue.size());
      tree.push_back({node.test.inputs, node.test.threshold, first, first + 1});
      const size_t to_yes = exact() ? 0 : node.to_yes[leaves - 1];
      queue.emplace_back(node.yes, to_yes);
      queue.emplace_back(node.no, leaves - to_yes);
    }
    return tree;
  }

  const TreeProblem& problem_;
  uint32_t most_leaves_;
  std::vector<Node> nodes_;
  std::priority_queue<std::pair<double, size_t>> open_;
};

}  // namespace

std::vector<uint32_t> SumsOf(std::span<const Axis> axes) {
  const auto bit = [](Input input) { return uint32_t{1} << static_cast<int>(input); };
  std::vector<uint32_t> sums;
  for (const Axis& axis : axes) {
    if (axis.count > 1) sums.push_back(bit(axis.input));
  }
  if (std::ranges::count(sums, bit(Input::kServiceable)) +
          std::ranges::count(sums, bit(Input::kReturned)) ==
      2) {
    sums.push_back(bit(Input::kServiceable) | bit(Input::kReturned));
  }
  return sums;
}

std::vector<TreeNode> Grow(const TreeProblem& problem, uint32_t most_leaves) {
  return Grower(problem, most_leaves).Run();
}

}  // namespace capstock
