// How many of the cores that are started come out good: a binomial number.
#pragma once

#include <cstdint>

#include "absl/functional/function_ref.h"

namespace capstock {

// Calls visit(good, chance) outwards from the likeliest number, until it returns false or the
// chances are negligible.
void ForEachYield(int64_t cores, double yield, absl::FunctionRef<bool(int64_t, double)> visit);

// A random draw for a `uniform` number in [0, 1). At 0, the likeliest number.
int64_t GoodCores(int64_t cores, double yield, double uniform);

}  // namespace capstock
