// A night's work: a policy for every item and model of a plant.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/plant.pb.h"
#include "offline/compile/compiler/batch.h"

namespace capstock {

struct Night {
  std::vector<CompileOutcome> outcomes;  // The plan's entries, then any account.
  // With the seasons, the carbon figures and the warnings about the plant as a whole.
  v1::PublishReport report;
  v1::NightRecord record;  // For the next night.
};

// Compiles, in parallel, whatever has changed since `previous`. An item or model that fails does
// not stop the others. The result does not depend
// on the number of threads.
absl::StatusOr<Night> RunNight(v1::NightPlan plan, const PreviousNight& previous,
                               const v1::SolveOptions& options, const Progress& progress = nullptr);

// The two ends of RunNight: the models of the items that have one, and the rest of the night once
// there is an outcome for each of those.
std::vector<v1::Model> ItemModels(const v1::NightPlan& plan);
Night FinishNight(const v1::NightPlan& plan, std::vector<CompileOutcome> items,
                  const PreviousNight& previous, const v1::SolveOptions& options,
                  const Progress& progress);

}  // namespace capstock
