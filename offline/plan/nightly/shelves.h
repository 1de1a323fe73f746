// Finds stock-outs in the stock files that the nights were given.
#pragma once

#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Sets `inputs.shelves` from tonight's stock and from what the night `before` remembered, and adds
// the periods with an empty shelf to the known stock-outs.
//
// It adds none if items often sell more than they had, since the history then holds the customers'
// orders, which no shelf holds back. Nor does it for an item whose customers wait.
void RecallShelves(const v1::NightRecord& before, PlantInputs& inputs);

}  // namespace capstock
