// How long work reports on itself, and learns that its time is up.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <functional>

#include "absl/strings/string_view.h"

namespace capstock {

// Takes a line that says how far the work has come. It may be empty, and may be called from any
// thread, and often.
using Progress = std::function<void(absl::string_view)>;

class Monitor {
 public:
  // With `most_steps` above 0, the time is also up once it has been asked about that often. Unlike
  // seconds, steps are the same on every run.
  Monitor(double time_limit_seconds, Progress progress, int64_t most_steps = 0)
      : time_limit_(time_limit_seconds), progress_(std::move(progress)), most_steps_(most_steps) {}

  // Solvers ask once for each sweep, or each step of an evaluation.
  bool OutOfTime() const {
    ++steps_;
    return OutOfSteps() || Clock::now() - started_ >= time_limit_;
  }
  bool OutOfSteps() const { return most_steps_ > 0 && steps_ > most_steps_; }

  double SecondsLeft() const {
    return std::max((time_limit_ - (Clock::now() - started_)).count(), 0.0);
  }

  // Ends the time now. Not while another thread may be asking.
  void Expire() { time_limit_ = {}; }

  // `describe` makes the line, and is called only if there is someone to tell.
  template <typename Describe>
  void Report(const Describe& describe) const {
    if (progress_) progress_(describe());
  }

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point started_ = Clock::now();
  std::chrono::duration<double> time_limit_;
  Progress progress_;
  int64_t most_steps_;
  mutable std::atomic<int64_t> steps_ = 0;
};

}  // namespace capstock
