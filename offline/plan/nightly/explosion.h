// Passes the forecasts down the bill of materials, and the costs and the tonnes up.
//
// This gives each component its usual needs, and what a shortage costs its parents. The needs of
// the day come from the parents' schedules (engine/item/assembly.h).
#pragma once

#include "capstock/v1/plant.pb.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Sets the `parts` and the `needs` in the models of `plan`, whose first entries are the plant's
// items, and the footprints in their records. It may be called again once prices have changed.
void ExplodeBill(const PlantInputs& inputs, v1::NightPlan& plan);

}  // namespace capstock
