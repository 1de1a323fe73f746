// The flags of every command that solves.
#pragma once

#include "adapters/cli/command.h"
#include "capstock/v1/result.pb.h"
#include "offline/base/monitor.h"

namespace capstock {

struct SolverFlags {
  // `max_states_help` says what the budget is for, and its default.
  void Declare(Command command, const std::string& max_states_help);

  // For a command that solves with options from elsewhere.
  void DeclareThreads(Command command);

  // For a command that can work with a tree.
  void DeclareTree(Command command);

  // For a command that replaces stored policies.
  void DeclareWarmStart(Command command);

  // Calls `work` with the options, on the threads asked for, and shows its progress.
  absl::Status Run(
      const std::function<absl::Status(const v1::SolveOptions&, const Progress&)>& work) const;

  // The flags that were given, for a shard of the same night.
  std::vector<std::string> Words() const;

  std::string method = "auto";
  std::string chromosome;
  uint32_t seed = 0;
  uint32_t max_states = 0;
  uint32_t max_steps = 0;
  uint32_t threads = 0;
  double tolerance = 0;
  double time_limit = 0;
  bool warm_start = false;
  bool tree = false;
  uint32_t tree_leaves = 0;
  std::optional<double> tree_tolerance;
};

inline constexpr const char* kMaxStatesOfAModel =
    "A model with more states gets a coarser grid (default 10000000)";

}  // namespace capstock
