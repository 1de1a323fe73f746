// What `compile`, `nightly` and `policies` share: storing policies, and showing them.
#pragma once

#include <span>

#include "absl/status/statusor.h"
#include "capstock/v1/plant.pb.h"
#include "engine/store/store.h"
#include "offline/plant/attempt.h"

namespace capstock {

// Publishes the attempts that succeeded in one transaction, and adds them all to `report`.
// If that says it is a dry run, the transaction is undone. `spares` are stored as earlier versions,
// and not reported.
absl::Status Publish(Store& store, std::span<const Attempt> attempts, v1::PublishReport& report,
                     absl::string_view record = "", std::vector<Policy> spares = {});

// The latest version of each policy in `store`, and the record of its last night.
absl::StatusOr<Previous> LoadPrevious(Store& store);

void PrintPolicies(const google::protobuf::RepeatedPtrField<v1::PolicyInfo>& policies);

void PrintHeld(const v1::PublishReport& report);

// Prints up to `most` remarks on standard output, each after `kind`.
void PrintRemarks(absl::string_view kind,
                  const google::protobuf::RepeatedPtrField<v1::PublishReport::Remark>& remarks,
                  int most);

}  // namespace capstock
