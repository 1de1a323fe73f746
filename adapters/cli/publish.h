// What `compile`, `nightly` and `policies` share: storing policies, and showing them.
#pragma once

#include <span>

#include "absl/status/statusor.h"
#include "capstock/v1/plant.pb.h"
#include "engine/store/store.h"
#include "offline/plant/night.h"

namespace capstock {

// Publishes the attempts that succeeded in one transaction, and reports on them all.
absl::StatusOr<v1::PublishReport> Publish(Store& store, std::span<const Attempt> attempts);

void PrintPolicies(const google::protobuf::RepeatedPtrField<v1::PolicyInfo>& policies);

// Prints up to `most` warnings on standard output.
void PrintWarnings(const v1::PublishReport& report, int most);

}  // namespace capstock
