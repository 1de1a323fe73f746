#include "engine/server/plan_gate.h"

#include <chrono>

#include "absl/cleanup/cleanup.h"
#include "engine/base/status.h"

namespace capstock {

absl::Status PlanGate::Pass(const Runner& runner, absl::FunctionRef<absl::Status()> work) {
  constexpr std::chrono::milliseconds kBetweenLooks(20);
  {
    std::unique_lock lock(mutex_);
    if (free_ == 0 && waiting_ == kMostWaiting)
      return absl::UnavailableError("too many large plans are waiting; try again");
    ++waiting_;
    while (free_ == 0 && !runner.Stopped()) freed_.wait_for(lock, kBetweenLooks);
    --waiting_;
    RETURN_IF_ERROR(runner.status());
    --free_;
  }
  const absl::Cleanup leave = [this] {
    const std::lock_guard lock(mutex_);
    ++free_;
    freed_.notify_one();
  };
  return work();
}

}  // namespace capstock
