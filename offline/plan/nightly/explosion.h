// Passes the forecasts down the bill of materials, and the costs and the tonnes up.
//
// This gives each component its usual needs, and what a shortage costs its parents. The needs of
// the day come from the parents' schedules (engine/item/assembly.h).
//
// Each parent is weighed at its echelon holding cost, which leaves out what its components would
// cost on their own shelves. That holds as far as they are ordered less often than the parent
// (Roundy 1985).
//
// A parent that lacks components has less stock than it wants. That costs next to nothing at first,
// and its whole margin once its safety stock is gone (Clark and Scarf 1960). A component's backlog
// is charged at that rising cost, spread over the parents that it hurts least.
#pragma once

#include "capstock/v1/plant.pb.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Sets the `parts` and the `needs` in the models of `plan`, whose first entries are the plant's
// items, and the footprints in their records. It may be called again once prices have changed.
void ExplodeBill(const PlantInputs& inputs, v1::NightPlan& plan);

}  // namespace capstock
