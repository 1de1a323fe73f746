// Holds a replayed period's orders to the hours and the cores that the items share.
#pragma once

#include <span>

#include "engine/policy/policy.h"
#include "offline/recovery/dynamics.h"

namespace capstock {

// One way of deciding for one item that shares a limit.
struct Turn {
  const Policy* policy;
  const Dynamics* dynamics;
  int period;  // Of the policy.
  PlantState* state;
  Action action;
  double overtime_cost = 0;  // Its share, by the hours that it takes.
};

// Sets each action to what `Plan` answers, and hands each item the cores that it is to start.
absl::Status PlanTogether(std::span<Turn> turns);

// Cuts the actions as a planner would in a spreadsheet: the item with the least cover is served
// first, within the regular hours. Each keeps to the cores that came back under its own code.
void CutToFit(std::span<Turn> turns);

}  // namespace capstock
