// Replays a plant's past, night by night, beside an ERP's min/max rule.
#pragma once

#include "absl/status/statusor.h"
#include "capstock/v1/result.pb.h"
#include "offline/base/monitor.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

struct BacktestOptions {
  int fitted = 0;         // The periods of the history before the first night.
  int refit = 1;          // The periods from one night to the next.
  double service = 0.95;  // Of the textbook's rule.
};

// Each night forecasts and solves from the history before it alone, and its policies are asked
// through the engine. The min/max rule has the plant's own levels where the item master gives them,
// and else the textbook's, set on the same nights from the year before. Both start with what lies
// half way between its first levels. Figures are totals over the periods replayed.
absl::StatusOr<v1::Contest> Backtest(const PlantInputs& inputs, const BacktestOptions& backtest,
                                     const v1::SolveOptions& options,
                                     const Progress& progress = nullptr);

}  // namespace capstock
