// Compiling many items at once, where any one may fail.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "offline/compiler/compile.h"

namespace capstock {

struct Attempt {
  std::string name;
  absl::StatusOr<Compiled> compiled;
  std::vector<std::string> warnings;  // Besides the solver's own.
};

// `options`, with the defaults for an item at night in place of those for a single model.
v1::SolveOptions ItemOptions(v1::SolveOptions options);

// Compiles `models` in parallel with ItemOptions(options). The budget of states is for each period
// of a season and each price level.
std::vector<Attempt> AttemptItems(std::span<const v1::Model> models,
                                  const v1::SolveOptions& options, const Progress& progress);

}  // namespace capstock
