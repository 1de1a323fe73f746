// Solves a year's program under limits on tonnes.
#pragma once

#include "absl/functional/function_ref.h"
#include "offline/plan/allocation/year_program.h"

namespace capstock {

// Where the service targets cannot keep a limit, the plan emits about the least that they allow.
//
// A limit for all time is kept only on average, and no later night makes up for an error. So where
// it sets the price, the program is corrected once by `usual_tonnes`: what the items would emit in
// a usual period, with their real lots and risks, on the terms of a solution.
YearSolution SolveCappedYear(std::span<const YearFamily> families, const Buckets& buckets,
                             std::span<const TonneLimit> limits,
                             absl::FunctionRef<double(const YearSolution&)> usual_tonnes);

// The least tonnes with which the demand of the first so many `periods` can be served.
double LeastTonnes(std::span<const YearFamily> families, int periods);

}  // namespace capstock
