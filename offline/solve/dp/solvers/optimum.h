// The exact solvers, which succeed only on proven bounds.
#pragma once

#include <functional>
#include <vector>

#include "offline/base/monitor.h"
#include "offline/solve/dp/mdp/mdp.h"
#include "offline/solve/dp/vectors/buffer.h"

namespace capstock::dp {

// The least cost from the start, and the cost of following `choices`, both lie between the bounds.
struct Optimum {
  double lower_bound = 0;
  double upper_bound = 0;
  uint32_t sweeps = 0;
  std::vector<Choice> choices;  // By period, then state. Empty if time ran out, or if stalled.
  bool stalled = false;         // Whether floating point kept the bounds apart.
  // In the long run: the relative cost to go from each state, at the start of a season.
  Buffer values;
};

// Relative values to start from, for the states of an MDP. Empty if it has none for that MDP.
using InitialValues = std::function<Buffer(const Mdp&)>;

// Both go on until upper_bound - lower_bound <= tolerance * max(|cost|, 1).

// The least total cost over the horizon, by backward induction.
Optimum SolveFiniteHorizon(const Mdp& mdp, double tolerance, const Monitor& monitor);

// The least long-run cost per period, by modified policy iteration.
//
// For any values v, the long-run cost lies between the least and the greatest of Tv - v, where T
// is a Bellman step (Odoni 1969). So the proof rests on the last sweep alone, however v was found.
// Where the cost depends on the start those bounds cannot meet, and multichain.h takes over.
Optimum SolveAverageCost(const Mdp& mdp, double tolerance, const Monitor& monitor,
                         const InitialValues& guess = nullptr);

// The choices of a forecast's decided periods, by backward induction from `values`, which are those
// of the long run after it. Choices within `tie` count as equal. Sets mdp.closing_values. Empty if
// time ran out.
std::vector<Choice> SolveRollingHorizon(Mdp& mdp, Buffer values, double tie,
                                        const Monitor& monitor);

// In each period, the best of the fewer moves of `limited`, if the optimum of `free` takes over
// from the next. The two have the same states. `closing` is the cost to go after the last period,
// or empty for 0.
std::vector<Choice> ChooseOneStepAhead(const Mdp& limited, const Mdp& free, const Buffer& closing,
                                       double tie);

}  // namespace capstock::dp
