// Lets only a few large plans run at once, so that they take neither all the cores nor much memory.
#pragma once

#include <condition_variable>
#include <mutex>

#include "absl/functional/function_ref.h"
#include "engine/base/runner.h"

namespace capstock {

// Any thread may call it.
class PlanGate {
 public:
  static constexpr int kMostWaiting = 16;

  explicit PlanGate(int most_running) : free_(most_running) {}

  // Runs `work` once there is room. Cancelled if the `runner` stops before that, and Unavailable if
  // too many wait already.
  absl::Status Pass(const Runner& runner, absl::FunctionRef<absl::Status()> work);

 private:
  std::mutex mutex_;
  std::condition_variable freed_;
  int free_;
  int waiting_ = 0;
};

}  // namespace capstock
