// A shard's store: its policies, and a record of the plan that they belong to.
#pragma once

#include <string>

#include "engine/store/store.h"
#include "offline/plant/shard.h"

namespace capstock {

// InvalidArgument unless a shard has finished in the store at `path`. If `prepared` is not null, it
// is given the part's policies and failures.
absl::StatusOr<NamedPart> ReadPart(const std::string& path, Prepared* prepared);

// Adds every stored version of the part's policies to `prepared`.
absl::Status LoadPrepared(Store& store, const v1::Part& part, Prepared& prepared);

}  // namespace capstock
