// What the two shared libraries share. They are always installed together.
#pragma once

#include <capstock/capstock.h>

#include <memory>
#include <new>
#include <string>

#include "engine/base/status.h"
#include "engine/policy/policy.h"

struct capstock_policy {
  capstock::Policy policy;
  uint32_t version = 0;
  std::string name = std::string(policy.name());
};

namespace capstock {

// Runs `work`, which returns a status, as a function of the C interface.
template <typename Work>
int AsC(capstock_error* error, const Work& work) noexcept {
  absl::Status status;
  try {
    status = work();
  } catch (const std::bad_alloc&) {
    status = absl::Status(absl::StatusCode::kResourceExhausted, "");
  }
  if (!status.ok() && error != nullptr) {
    error->message[status.message().copy(error->message, sizeof error->message - 1)] = '\0';
  }
  return status.raw_code();
}

// The same for `open`, which returns a capstock_policy or an error.
template <typename Open>
int OpenAsC(bool arguments_given, capstock_policy** policy, capstock_error* error,
            const Open& open) noexcept {
  if (policy != nullptr) *policy = nullptr;
  return AsC(error, [&]() -> absl::Status {
    if (!arguments_given || policy == nullptr) return Invalid("an argument is NULL");
    ASSIGN_OR_RETURN(capstock_policy opened, open());
    *policy = std::make_unique<capstock_policy>(std::move(opened)).release();
    return absl::OkStatus();
  });
}

}  // namespace capstock
