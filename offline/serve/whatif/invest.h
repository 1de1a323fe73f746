// Builds a plant's strategy from its own forecast, returns, costs, emissions and hours.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/orders.pb.h"
#include "offline/compile/compiler/batch.h"
#include "offline/model/faults.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

std::vector<Fault> FaultsOf(const v1::Investments& choices, const v1::Plant& plant);

// Runs a night and an outlook, and publishes nothing. `choices` has no faults.
absl::StatusOr<v1::InvestmentPlan> Invest(const PlantInputs& inputs, v1::Investments choices,
                                          const PreviousNight& stored,
                                          const v1::SolveOptions& options,
                                          const Progress& progress);

}  // namespace capstock
