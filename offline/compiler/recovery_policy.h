// Turns a solved recovery model into a policy, and holds that policy against the solution.
#pragma once

#include "absl/status/status.h"
#include "engine/policy/policy.h"
#include "offline/compiler/writer.h"
#include "offline/recovery/simulate.h"
#include "offline/recovery/solve.h"

namespace capstock {

// The inputs that a policy on `lattice` needs, in the order of the lattice's own arrays.
std::vector<Axis> AxesOf(const Lattice& lattice);

// A state in true units at `position`. Nothing for a sale ceiling that no emissions lead to.
std::optional<PlantState> StateAt(const Lattice& lattice, const Position& position);

// Everything but the name and the provenance. `solution` has converged.
PolicyParts RecoveryParts(const RecoverySolution& solution);

// What `controller` does in every state of `lattice`, as choices on a lattice with just its moves.
RecoverySolution Follow(const Lattice& lattice, Controller controller);

// The point of the policy's axes that a state in `period` falls on.
GridPoint GridPointOf(const Dynamics& dynamics, int64_t period, const PlantState& state);

// The action that a policy holds for `choice`: on a coarse grid, its trade is rounded to lots.
Action ServedAction(const Lattice& lattice, Choice choice);
Action ActionOf(const Rules& rules, const Decision& decision);

// What the engine answers in `period`, counted from 0, and `state`.
Action Ask(const Policy& policy, const Dynamics& dynamics, int64_t period, const PlantState& state);

// Asks `policy` in every state of a solution on an exact grid. Internal unless each answer is the
// solver's own action, in which case the policy as served has the solver's cost.
absl::Status VerifyServed(const Policy& policy, const RecoverySolution& solution);

}  // namespace capstock
