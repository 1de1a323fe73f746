// Packs a table of leaves into a trie in which equal parts are stored once.
//
// Policies repeat themselves: above some stock nothing is made, and most rows are the same
// whatever last period's emissions were. Sharing those parts keeps a lookup at one read a level.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/policy/format.h"

namespace capstock {

struct TrieLevel {
  Digit digit;
  uint32_t nodes_below = 0;        // In the next level; for the last, the number of leaves.
  std::vector<uint32_t> children;  // By node, then the digit's value.
};

// The bits that hold any number below `count`; at least 1.
uint32_t BitWidth(uint64_t count);

// `cells` has a leaf below `leaves` for each point of a grid with `counts` points along its axes,
// the last varying fastest. Tries several orders of digits, and returns the smallest trie.
std::vector<TrieLevel> PackTable(std::span<const uint32_t> cells, std::span<const uint32_t> counts,
                                 uint32_t leaves, size_t most_layouts = SIZE_MAX);

}  // namespace capstock
