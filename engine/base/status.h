// Passing errors up.
#pragma once

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

// Returns `expression`'s status from the enclosing function unless it is OK.
#define RETURN_IF_ERROR(expression) \
  CAPSTOCK_RETURN_IF_ERROR(CAPSTOCK_JOIN(status_, __COUNTER__), expression)

// Moves the value of a StatusOr into `target`, which may be a declaration, or returns its error.
#define ASSIGN_OR_RETURN(target, expression) \
  CAPSTOCK_ASSIGN_OR_RETURN(CAPSTOCK_JOIN(status_or_, __COUNTER__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define CAPSTOCK_RETURN_IF_ERROR(holder, expression)                     \
  do {                                                                   \
    if (absl::Status holder = (expression); !holder.ok()) return holder; \
  } while (false)
#define CAPSTOCK_ASSIGN_OR_RETURN(holder, target, expression) \
  auto holder = (expression);                                 \
  if (!holder.ok()) return holder.status();                   \
  target = *std::move(holder)
// NOLINTEND(bugprone-macro-parentheses)
#define CAPSTOCK_JOIN(left, right) CAPSTOCK_JOIN_EXPANDED(left, right)
#define CAPSTOCK_JOIN_EXPANDED(left, right) left##right

namespace capstock {

// InvalidArgument, with the parts joined as its message.
template <typename... Parts>
absl::Status Invalid(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

// The same status, with "`where`: " before its message.
inline absl::Status At(absl::string_view where, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), absl::StrCat(where, ": ", status.message())};
}

// The exit code of a program that ends with `status`: 0 done, 1 failed, 2 wrong usage or input.
inline int ExitCode(const absl::Status& status) {
  if (status.ok()) return 0;
  const bool wrong_input =
      absl::IsInvalidArgument(status) || absl::IsNotFound(status) || absl::IsOutOfRange(status);
  return wrong_input ? 2 : 1;
}

}  // namespace capstock
