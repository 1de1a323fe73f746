// A solver's result, for people.
#pragma once

#include "capstock/v1/result.pb.h"

namespace capstock {

void PrintResult(const v1::SolveResult& result);

}  // namespace capstock
