#include "offline/compile/writer/table.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "absl/container/flat_hash_set.h"
#include "absl/hash/hash.h"
#include "absl/types/span.h"
#include "offline/base/parallel.h"

namespace capstock {
namespace {

// How many cells may be visited in all, in trying one order of digits after another.
constexpr size_t kSearchEffort = 16'000'000;
constexpr uint64_t kLevelHeaderBits = 160;

using Layout = std::vector<Digit>;

// The nodes of one level, each kept once.
class NodeSet {
 public:
  explicit NodeSet(uint32_t fanout) : fanout_(fanout), known_(0, Hash{this}, Equal{this}) {}
  NodeSet(const NodeSet&) = delete;
  NodeSet& operator=(const NodeSet&) = delete;

  // Room for the children of a node, which Intern then numbers.
  uint32_t* Draft() {
    children_.resize((known_.size() + 1) * fanout_);
    return children_.data() + known_.size() * fanout_;
  }
  uint32_t Intern() { return *known_.insert(static_cast<uint32_t>(known_.size())).first; }

  uint32_t fanout() const { return fanout_; }
  uint32_t size() const { return static_cast<uint32_t>(known_.size()); }
  std::vector<uint32_t> TakeChildren() {
    children_.resize(known_.size() * fanout_);
    return std::move(children_);
  }

 private:
  absl::string_view Bytes(uint32_t node) const {
    return {reinterpret_cast<const char*>(children_.data() + size_t{node} * fanout_),
            fanout_ * sizeof(uint32_t)};
  }
  struct Hash {
    size_t operator()(uint32_t node) const { return absl::HashOf(set->Bytes(node)); }
    const NodeSet* set;
  };
  struct Equal {
    bool operator()(uint32_t a, uint32_t b) const { return set->Bytes(a) == set->Bytes(b); }
    const NodeSet* set;
  };

  uint32_t fanout_;
  std::vector<uint32_t> children_;
  absl::flat_hash_set<uint32_t, Hash, Equal> known_;
};

class TrieBuilder {
 public:
  TrieBuilder(std::span<const uint32_t> cells, std::span<const uint32_t> counts, Layout layout)
      : cells_(cells),
        counts_(counts),
        layout_(std::move(layout)),
        strides_(counts.size()),
        indexes_(counts.size()) {
    std::exclusive_scan(counts.rbegin(), counts.rend(), strides_.rbegin(), size_t{1},
                        std::multiplies<>());
    for (const Digit& digit : layout_) {
      nodes_.push_back(std::make_unique<NodeSet>(digit.Fanout(counts[digit.axis])));
    }
  }

  std::vector<TrieLevel> Build(uint32_t leaves) && {
    if (!layout_.empty()) Node(0, 0);
    std::vector<TrieLevel> levels;
    for (size_t i = 0; i < layout_.size(); ++i) {
      levels.push_back({.digit = layout_[i],
                        .nodes_below = i + 1 < layout_.size() ? nodes_[i + 1]->size() : leaves,
                        .children = nodes_[i]->TakeChildren()});
    }
    return levels;
  }

 private:
  // NOLINTNEXTLINE(misc-no-recursion): as deep as there are levels.
  uint32_t Node(size_t level, size_t cell) {
    const Digit& digit = layout_[level];
    NodeSet& nodes = *nodes_[level];
    uint32_t& index = indexes_[digit.axis];
    const uint32_t base = index;
    const uint32_t on_grid =
        std::min(nodes.fanout(), ((counts_[digit.axis] - 1 - base) >> digit.shift) + 1);
    const size_t stride = strides_[digit.axis] << digit.shift;
    uint32_t* const children = nodes.Draft();
    for (uint32_t value = 0; value < on_grid; ++value, cell += stride) {
      index = base + (value << digit.shift);
      children[value] = level + 1 < layout_.size() ? Node(level + 1, cell) : cells_[cell];
    }
    index = base;
    // Values past the end of the axis are never looked up.
    std::fill(children + on_grid, children + nodes.fanout(), children[on_grid - 1]);
    return nodes.Intern();
  }

  std::span<const uint32_t> cells_;
  std::span<const uint32_t> counts_;
  Layout layout_;
  std::vector<size_t> strides_;
  std::vector<uint32_t> indexes_;
  std::vector<std::unique_ptr<NodeSet>> nodes_;
};

// Orders of digits, the most promising first. Each has one axis last, whole or in blocks.
std::vector<Layout> Layouts(std::span<const uint32_t> counts) {
  std::vector<Layout> layouts;
  for (const uint32_t block_bits : {3U, 0U, 2U, 4U}) {
    for (auto last = static_cast<uint32_t>(counts.size()); last-- > 0;) {
      if (counts[last] <= 1U << block_bits) continue;
      Layout& layout = layouts.emplace_back();
      for (uint32_t axis = 0; axis < counts.size(); ++axis) {
        if (axis != last && counts[axis] > 1) layout.push_back({.axis = axis});
      }
      layout.push_back({.axis = last, .shift = block_bits});
      if (block_bits > 0) layout.push_back({.axis = last, .bits = block_bits});
    }
  }
  if (layouts.empty()) layouts.emplace_back();
  return layouts;
}

uint64_t Bits(const std::vector<TrieLevel>& levels) {
  uint64_t bits = 0;
  for (const TrieLevel& level : levels) {
    bits += kLevelHeaderBits + level.children.size() * BitWidth(level.nodes_below);
  }
  return bits;
}

}  // namespace

uint32_t BitWidth(uint64_t count) {
  return static_cast<uint32_t>(std::bit_width(std::max<uint64_t>(count, 2) - 1));
}

std::vector<TrieLevel> PackTable(std::span<const uint32_t> cells, std::span<const uint32_t> counts,
                                 uint32_t leaves, size_t most_layouts) {
  std::vector<Layout> layouts = Layouts(counts);
  layouts.resize(
      std::clamp<size_t>(kSearchEffort / cells.size(), 1, std::min(layouts.size(), most_layouts)));
  std::vector<std::vector<TrieLevel>> tries(layouts.size());
  ParallelFor(layouts.size(),
              [&](size_t i) { tries[i] = TrieBuilder(cells, counts, layouts[i]).Build(leaves); });
  return std::move(*std::ranges::min_element(tries, {}, Bits));
}

}  // namespace capstock
