// A shard's store: its policies, and a record of the plan that they belong to.
#pragma once

#include <string>

#include "adapters/stores/publish_night.h"
#include "engine/store/store.h"
#include "offline/plan/nightly/shard.h"

namespace capstock {

// InvalidArgument unless a shard has finished in the store at `path`. If `precompiled` is not null,
// it is given the part's policies and failures.
absl::StatusOr<NamedPart> ReadPart(const std::string& path, Precompiled* precompiled);

// Solves one shard of `plan` into the store at `path`, which the caller has locked.
absl::StatusOr<v1::PublishReport> PublishShard(const std::string& path, const v1::NightPlan& plan,
                                               Shard shard, const v1::SolveOptions& options,
                                               const Progress& progress);

// Publishes the night whose shards are at `paths`. Unless `plan_hash` is empty, all must have it.
absl::StatusOr<v1::PublishReport> MergeParts(std::span<const std::string> paths,
                                             const std::string& plan_hash,
                                             const PublishTarget& target, const Progress& progress);

}  // namespace capstock
