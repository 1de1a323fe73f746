// Output for people and for programs.
#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <vector>

#include "engine/base/figures.h"
#include "offline/base/monitor.h"

namespace google::protobuf {
class Message;
}

namespace capstock {

// Output for people lists at most so many entries of one kind, and so many faults.
inline constexpr int kMostListed = 10;
inline constexpr int kMostFaults = 20;

// Prints one object on standard output, with the fields' own names, zeros included.
void PrintJson(const google::protobuf::Message& message);

// Prints a line on standard output, or after "capstock: " on standard error. Control characters in
// users' text are shown as "?", so that they cannot steer the terminal.
void Say(absl::string_view line = "");
void Complain(absl::string_view line);

class TextTable {
 public:
  // A letter for each column: l or r, for the side that it is aligned on.
  explicit TextTable(std::string alignment) : alignment_(std::move(alignment)) {}

  void Add(std::vector<std::string> cells) { rows_.push_back(std::move(cells)); }
  void Print(absl::string_view indent = "") const;

 private:
  std::string alignment_;
  std::vector<std::vector<std::string>> rows_;
};

// Shows progress on one line of standard error, if that is a terminal, until it is destroyed.
class ProgressLine {
 public:
  ProgressLine() = default;
  ~ProgressLine();

  // Empty if there is no terminal. Must not outlive this.
  Progress Sink();

 private:
  using Clock = std::chrono::steady_clock;

  std::mutex mutex_;
  Clock::time_point started_ = Clock::now();
  Clock::time_point shown_ = started_;
};

// A header and its rows, with only the first column on the left, and then a blank line. Nothing if
// there is only the header.
void PrintRows(const std::vector<std::vector<std::string>>& rows);

}  // namespace capstock
