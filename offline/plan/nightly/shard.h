// A night in shards, for many machines.
//
// A shard compiles its own entries ahead of time. The merge then runs the whole night as one
// machine would, and finds each policy precompiled. So the two cannot differ.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "offline/plan/nightly/night.h"

namespace capstock {

struct Shard {
  // By its name alone, so that an entry stays in its shard as others come and go.
  bool Has(const v1::NightPlan::Entry& entry) const;
  // As in 2/8.
  std::string Text() const;

  uint32_t index = 0;
  uint32_t count = 1;
};

// Equal for plans and options from which this release would compute the same, wherever the plant's
// files lie.
std::string PlanHash(const v1::NightPlan& plan, const v1::SolveOptions& options);

// The night of the shard's own entries. Its record holds the Part.
Night SolveShard(const v1::NightPlan& plan, Shard shard, const PreviousNight& previous,
                 const v1::SolveOptions& options, const Progress& progress);

struct NamedPart {
  std::string name;  // For messages.
  v1::Part part;
};

// The plan that `parts` were cut from. InvalidArgument unless they are all of its shards, each
// once.
absl::StatusOr<v1::NightPlan> JoinParts(std::span<const NamedPart> parts);

}  // namespace capstock
