// What a plant has emitted, by its production and the item master's factors.
#pragma once

#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// The tonnes of the production from day `first` up to, and without, day `end`.
v1::EmissionsReport ReportEmissions(const PlantInputs& inputs, absl::CivilDay first,
                                    absl::CivilDay end);

// The plant of `inputs`. If its budget does not say what was emitted, that is filled in: the tonnes
// of the year's production, and those of the open orders, which will have emitted before any new
// one.
v1::Plant WithTonnesEmitted(const PlantInputs& inputs);

// What the night should warn of, about the tonnes that are gone of the plant's budget.
std::vector<std::string> DoubtsOfTonnesEmitted(const PlantInputs& inputs);

}  // namespace capstock
