// The one policy that a command is about: a model file to solve now, or a name in a store.
#pragma once

#include <string>

#include "adapters/cli/command.h"
#include "adapters/cli/flags/solver_flags.h"
#include "offline/compile/compiler/compile.h"

namespace capstock {

struct PolicySource {
  void Declare(Command command);

  // Calls `work` as SolverFlags::Run does. A stored policy brings the options that it was solved
  // with.
  using Work =
      std::function<absl::Status(const v1::Model&, const v1::SolveOptions&, const Progress&)>;
  absl::Status WithModel(const Work& work) const;

  // A stored policy is compiled again only if the flags ask for a tree.
  absl::StatusOr<Policy> LoadOrCompile() const;

  std::string name;
  std::string store;
  uint32_t version = 0;
  SolverFlags solver;
};

}  // namespace capstock
