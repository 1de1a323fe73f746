// A solver's result, for people.
#pragma once

#include "capstock/v1/result.pb.h"

namespace capstock {

void PrintResult(const v1::SolveResult& result);
// What PrintResult does for a result that has a strategy.
void PrintStrategy(const v1::SolveResult& result);

}  // namespace capstock
