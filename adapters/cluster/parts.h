// A shard's store: its policies, and a record of the plan that they belong to.
#pragma once

#include <string>

#include "engine/store/store.h"
#include "offline/plant/shard.h"

namespace capstock {

// The record of the last night in `store`; empty if there was none.
absl::StatusOr<v1::NightRecord> ReadRecord(Store& store);

// InvalidArgument unless a shard has finished in the store at `path`. If `previous` is not null, it
// is given the part's policies and failures as prepared.
absl::StatusOr<NamedPart> ReadPart(const std::string& path, Previous* previous);

// Adds every stored version of the part's policies to `previous`, as prepared.
absl::Status LoadPrepared(Store& store, const v1::Part& part, Previous& previous);

}  // namespace capstock
