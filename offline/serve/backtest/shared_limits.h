// Holds a replayed period's orders to the hours, the cores and the components that the items share.
#pragma once

#include <span>

#include "engine/policy/policy.h"
#include "offline/solve/recovery/dynamics.h"
#include "offline/solve/recovery/min_max.h"

namespace capstock {

// One way of deciding for one item that shares a limit.
struct Turn {
  const Policy* policy;
  const Dynamics* dynamics;
  int period;  // Of the policy.
  PlantState* state;
  MinMax levels;
  double core_value = 0;  // What one of its cores saves it.
  Action action;
  double overtime_cost = 0;  // Its share, by the hours that it takes.
  // What it took from the items that share its core, less what it gave them. It pays the giver's
  // value for each.
  int64_t cores_taken = 0;
  double paid_for_cores = 0;
  double taken_by_parents = 0;  // Of a component, in the plant's units.
};

// Sets each action to what `Plan` answers, and hands each item the cores that it is to start.
absl::Status PlanTogether(std::span<Turn> turns);

// Sets each action by min/max, as a planner would in a spreadsheet: the item with the least cover
// is served first, within the regular hours and from the cores and components that are left.
void CutToFit(std::span<Turn> turns);

}  // namespace capstock
