// The lookup library: opens a compiled policy and answers from it.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/policy/fields.h"
#include "engine/policy/format.h"
#include "engine/policy/rules.h"
#include "engine/policy/tree.h"

namespace capstock {

// What to do with an input beyond a policy's grid.
enum class OffGrid : uint8_t { kClamp, kRefuse };

// The compiled decisions for one item, fully checked when opened.
// Immutable: threads may share one instance, and copies share the bytes.
class Policy {
 public:
  // DataLoss if `bytes` are not a whole, undamaged policy. Unimplemented if they need a newer
  // release. Takes time in proportion to their size.
  static absl::StatusOr<Policy> Open(std::string bytes);

  // What to make and trade in `state`; feasible for its own numbers, wherever they fall on the
  // grid. Does no I/O, and allocates only to report an error.
  // If the policy is a tree, `path`, unless null, gets each test and then the leaf, in words.
  //   InvalidArgument  an input that the policy needs is missing or impossible
  //   OutOfRange       the period is past the horizon, or OffGrid::kRefuse applies
  absl::StatusOr<Decision> Decide(const State& state, OffGrid off_grid = OffGrid::kClamp,
                                  std::vector<std::string>* path = nullptr) const;

  absl::string_view name() const { return name_; }
  // One for each input that Decide needs.
  std::span<const Axis> axes() const { return axes_; }
  // The outputs that Decide sets.
  std::span<const Output> outputs() const { return outputs_; }
  // What makes its answers feasible, if anything has to.
  const std::optional<Rules>& rules() const { return rules_; }
  // Without nodes unless the policy is a tree, which it then has rules for.
  const Tree& tree() const { return tree_; }
  // The number of grid points.
  uint32_t states() const { return states_; }
  // A serialized capstock.v1.Provenance.
  absl::string_view provenance() const { return provenance_; }
  absl::string_view bytes() const { return *bytes_; }
  // Tells these bytes from any others.
  uint64_t checksum() const {
    uint64_t last = 0;
    std::memcpy(&last, bytes_->data() + bytes_->size() - sizeof last, sizeof last);
    return last;
  }

 private:
  friend class PolicyReader;

  struct Level {
    Digit digit;
    uint32_t fanout = 0;
    PackedArray children;
  };

  struct Place;

  Policy() = default;
  bool PlaceQuickly(const State& state, Place& place) const;
  absl::Status PlaceAny(const State& state, OffGrid off_grid, Place& place) const;
  Action AskTree(std::span<const uint32_t> indexes, std::vector<std::string>* path) const;

  std::shared_ptr<const std::string> bytes_;
  absl::string_view name_;
  absl::string_view provenance_;
  std::vector<Axis> axes_;
  uint32_t states_ = 1;
  std::vector<Level> levels_;
  std::vector<Output> outputs_;
  size_t tabled_outputs_ = 0;     // The first so many outputs are in the leaves.
  PackedArray leaves_;            // By leaf and output: an index into values_.
  const char* values_ = nullptr;  // Doubles, not aligned.
  std::optional<Rules> rules_;
  Tree tree_;
};

}  // namespace capstock
