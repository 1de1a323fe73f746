// A mixed-integer program in the two formats that other solvers read.
#pragma once

#include <string>

#include "offline/solve/strategy/milp.h"

namespace capstock {

// CPLEX LP. It maximises the objective.
std::string LpText(const Milp& milp);

// Free MPS. That has no standard way to maximise, so it minimises the objective negated.
std::string MpsText(const Milp& milp);

}  // namespace capstock
