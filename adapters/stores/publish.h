// Puts a night's policies into a store, and takes out what the next night needs.
#pragma once

#include <span>

#include "absl/status/statusor.h"
#include "capstock/v1/plant.pb.h"
#include "engine/store/store.h"
#include "offline/compile/compiler/batch.h"

namespace capstock {

// Publishes the outcomes that succeeded in one transaction, and adds them all to `report`.
// If that says it is a dry run, the transaction is undone.
absl::Status Publish(Store& store, std::span<const CompileOutcome> outcomes,
                     v1::PublishReport& report, absl::string_view record = "");

// The record of the last night in `store`; empty if there was none.
absl::StatusOr<v1::NightRecord> ReadRecord(Store& store);

// The same for the store at `path`, and empty too if there is no such store yet.
absl::StatusOr<v1::NightRecord> LastNightIn(const std::string& path);

// The latest version of each policy in `store`, and the record of its last night.
absl::StatusOr<PreviousNight> LoadPrevious(Store& store);

}  // namespace capstock
