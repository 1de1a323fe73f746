// Between the lookup library's types and the service's messages.
#pragma once

#include <span>

#include "absl/status/statusor.h"
#include "capstock/v1/service.pb.h"
#include "engine/store/store.h"

namespace capstock {

// The result points into `message`. InvalidArgument if its date is not one.
absl::StatusOr<State> FromMessage(const v1::State& message);
v1::State ToMessage(const State& state);

// Asks `stored`, whatever name and version `request` gives, and fills an empty `response`.
absl::Status Answer(const StoredPolicy& stored, const v1::DecideRequest& request,
                    v1::DecideResponse& response);

absl::Status CheckRequestId(const std::string& id);

// An output of an answer, if the policy that gave it has that output.
std::optional<double> OutputOf(const v1::DecideResponse& response, Output output);

// As PolicyInfo has it.
std::string ChecksumText(const Policy& policy);

// All that GetPolicy says of `stored`, but for its bytes. DataLoss if its provenance is unreadable.
absl::StatusOr<v1::GetPolicyResponse> Describe(const StoredPolicy& stored);

}  // namespace capstock
