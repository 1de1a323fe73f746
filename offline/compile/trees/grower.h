// Grows a decision tree that keeps a weighted loss low, whatever its leaves mean.
#pragma once

#include <functional>
#include <vector>

#include "engine/policy/tree.h"

namespace capstock {

// Cases and leaves are numbered by the caller.
struct TreeProblem {
  uint32_t cases = 0;
  std::vector<uint32_t> sums;  // What a branch may test, each as TreeNode::inputs.
  std::function<GridPoint(uint32_t)> point;
  std::function<double(uint32_t)> weight;
  // Adds leaves that have no loss in a case.
  std::function<void(uint32_t, std::vector<uint32_t>&)> propose;
  std::function<double(uint32_t, uint32_t leaf)> loss;
};

// The sums that make sense for `axes`: each alone, and the two stocks together.
std::vector<uint32_t> SumsOf(std::span<const Axis> axes);

// Splits the node that gains most, to several times `most_leaves`, and keeps the best subtree with
// no more than that. With 0, it goes on until no case has any loss. A leaf node holds the caller's
// number for its leaf.
std::vector<TreeNode> Grow(const TreeProblem& problem, uint32_t most_leaves);

}  // namespace capstock
