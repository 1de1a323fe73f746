// How a long computation is run: on which threads, and for how long anyone still waits for it.
#pragma once

#include <cstddef>
#include <functional>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace capstock {

// The default runs on the caller's thread, and to the end.
struct Runner {
  // Once this is true it stays so, and whatever was being computed is incomplete.
  bool Stopped() const { return is_cancelled && is_cancelled(); }
  absl::Status status() const {
    return Stopped() ? absl::CancelledError("the caller no longer waits") : absl::OkStatus();
  }
  // Calls `task` with each of 0 to count - 1, in any order, until the work is stopped.
  void ForEach(size_t count, absl::FunctionRef<void(size_t)> task) const {
    if (in_parallel) return in_parallel(count, task);
    for (size_t i = 0; i < count && !Stopped(); ++i) task(i);
  }

  std::function<void(size_t, absl::FunctionRef<void(size_t)>)> in_parallel;
  std::function<bool()> is_cancelled;
};

}  // namespace capstock
