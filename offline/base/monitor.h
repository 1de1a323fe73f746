// How long work reports on itself, and learns that its time is up.
#pragma once

#include <algorithm>
#include <chrono>
#include <functional>

#include "absl/strings/string_view.h"

namespace capstock {

// Takes a line that says how far the work has come. It may be empty, and may be called from any
// thread, and often.
using Progress = std::function<void(absl::string_view)>;

class Monitor {
 public:
  Monitor(double time_limit_seconds, Progress progress)
      : time_limit_(time_limit_seconds), progress_(std::move(progress)) {}

  // Solvers ask once for each sweep, or each step of an evaluation.
  bool OutOfTime() const { return Clock::now() - started_ >= time_limit_; }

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
};

}  // namespace capstock
