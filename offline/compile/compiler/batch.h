// Compiling many items at once, where any one may fail.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "capstock/v1/plant.pb.h"
#include "offline/compile/compiler/compile.h"

namespace capstock {

struct CompileOutcome {
  std::string name;
  absl::StatusOr<Compiled> compiled;
  std::vector<std::string> warnings;  // Besides the solver's own.
  std::string input_hash;             // Empty if there was no model to compile.
};

// What shards have compiled, or failed to, by the hash of its input.
using Precompiled = std::map<std::string, absl::StatusOr<Policy>>;

// What earlier nights left.
struct PreviousNight {
  // Null if there is none.
  const Policy* Find(const std::string& name) const {
    const auto found = policies.find(name);
    return found != policies.end() ? &found->second : nullptr;
  }

  std::map<std::string, Policy> policies;  // The latest version of each.
  v1::NightRecord record;
  Precompiled precompiled;
};

// `options`, with the defaults for an item at night in place of those for a single model.
v1::SolveOptions ItemOptions(v1::SolveOptions options);

// Compiles `model`, unless `previous` has the outcome.
CompileOutcome CompileOrReuse(const v1::Model& model, const v1::SolveOptions& options,
                              const PreviousNight& previous, const Progress& progress);

// The same with ItemOptions(options). The budget of states is for each period of a season or a
// forecast, and each price level.
CompileOutcome CompileItem(const v1::Model& model, const v1::SolveOptions& options,
                           const PreviousNight& previous);

// Calls `compile` with each of 0 to count - 1, in parallel, and reports how far it is.
std::vector<CompileOutcome> CompileEach(size_t count,
                                        absl::FunctionRef<CompileOutcome(size_t)> compile,
                                        const Progress& progress);

// CompileItem for each of `models`.
std::vector<CompileOutcome> CompileItems(std::span<const v1::Model> models,
                                         const v1::SolveOptions& options,
                                         const PreviousNight& previous, const Progress& progress);

}  // namespace capstock
