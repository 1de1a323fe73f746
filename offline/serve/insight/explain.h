// Says what a recovery model's optimal policy does, and why.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "capstock/v1/insight.pb.h"
#include "capstock/v1/model.pb.h"
#include "engine/policy/fields.h"
#include "offline/base/monitor.h"

namespace capstock {

struct Questions {
  bool tree = true;         // As the options ask for, or else of 16 leaves.
  bool rules = true;        // The simple ones.
  std::string only_family;  // Of those; all if empty.
  bool ignoring_carbon = true;
  std::optional<State> state;  // Why the decision there is what it is.
};

// Solves `model`, and answers on its grid. InvalidArgument unless it is a recovery model or an
// account, which gets only reasons.
absl::StatusOr<v1::Explanation> Explain(const v1::Model& model, const v1::SolveOptions& options,
                                        const Questions& questions,
                                        const Progress& progress = nullptr);

}  // namespace capstock
