// Turns a solved recovery model into a policy, and holds that policy against the solution.
#pragma once

#include "absl/status/status.h"
#include "engine/policy/policy.h"
#include "offline/compile/writer/writer.h"
#include "offline/solve/dp/solve.h"
#include "offline/solve/simulation/simulate.h"

namespace capstock {

// The inputs that a policy on `mdp` needs, in the order of the MDP's own arrays.
std::vector<Axis> AxesOf(const dp::Mdp& mdp);

// A state in true units at `position`. Nothing for a sale ceiling that no emissions lead to.
std::optional<PlantState> StateAt(const dp::Mdp& mdp, const dp::Position& position);

// What a table and a tree on `mdp` both have: the axes, the rules and any pipeline.
PolicyParts FrameOf(const dp::Mdp& mdp);

// Everything but the name and the provenance. `solution` has converged.
PolicyParts RecoveryParts(const dp::RecoverySolution& solution);

// What `controller` does in every state of `mdp`, as choices on an MDP with just its moves.
dp::RecoverySolution Follow(const dp::Mdp& mdp, Controller controller);

// The point of the policy's axes that a state of the grid falls on in `period`.
GridPoint GridPointOf(const Dynamics& dynamics, int64_t period, const PlantState& state);

// The action that a policy holds for `choice`: on a coarse grid, its trade is rounded to lots.
Action ServedAction(const dp::Mdp& mdp, dp::Choice choice);
Action ActionOf(const Rules& rules, const Decision& decision);

// A simulated state as the engine takes it. The result refers to `due`, which must be empty.
using DueUnits = absl::InlinedVector<double, 16>;
State InputsFor(const Policy& policy, const Dynamics& dynamics, int64_t period,
                const PlantState& state, DueUnits& due);

// What the engine answers in `period`, counted from 0, and `state`.
Action Ask(const Policy& policy, const Dynamics& dynamics, int64_t period, const PlantState& state);

// Asks `policy` in every state of a solution on an exact grid, and in a sample of those of a coarse
// one. Internal unless each answer is the solver's own action.
absl::Status VerifyServed(const Policy& policy, const dp::RecoverySolution& solution);

}  // namespace capstock
