// Runs a whole night against a store, and publishes it there.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "offline/plan/nightly/night.h"

namespace capstock {

struct PublishTarget {
  std::string store;
  std::string after;  // Unless empty, the store's last night must have this RecordHash.
  bool dry_run = false;
  bool force = false;  // Whether to go on though the export has shrunk.
  uint32_t keep = 0;   // Unless 0, the store is then pruned to so many versions.
};

std::string RecordHash(const v1::NightRecord& record);

// The caller has locked the store, unless this is a dry run. `precompiled` is what shards left.
absl::StatusOr<v1::PublishReport> PublishNight(const PublishTarget& target, v1::NightPlan plan,
                                               Precompiled precompiled,
                                               const v1::SolveOptions& options,
                                               const Progress& progress);

}  // namespace capstock
