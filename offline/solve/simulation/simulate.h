// Prices any policy by running it on the model in true units.
#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "absl/functional/function_ref.h"
#include "offline/solve/recovery/dynamics.h"

namespace capstock {

// A feasible action for a period, counted from 0, and a state. Called from several threads.
using Controller = absl::FunctionRef<Action(int64_t period, const PlantState& state)>;

// A number in [0, 1). The standard's distributions may differ between libraries; its engines may
// not.
inline double Uniform(std::mt19937_64& random) {
  return static_cast<double>(random() >> 11) * 0x1p-53;
}

// The price level after `level`, for a `uniform` number.
int NextPriceLevel(const std::vector<std::vector<double>>& transitions, int level, double uniform);

inline constexpr int64_t kSimulatedBatches = 32;

struct Simulated {
  Flows flows;  // Means: of the total over a horizon, or else per period.
  double cost = 0;
  double margin = 0;  // Half the width of a 95% confidence interval for the cost.
  int64_t periods = 0;
};

// Runs `controller` from the start for about `periods` periods in all, in independent batches.
// The decided periods of a forecast come round again and again, as a season does.
// The same `seed` gives the same result with any number of threads, and the same demands and
// returns to any controller.
Simulated Simulate(const Dynamics& dynamics, Controller controller, int64_t periods,
                   uint64_t seed = 1, int64_t batch_count = kSimulatedBatches);

// The tonnes emitted in each of `periods` periods of one long run, after some to warm up.
std::vector<double> SimulateEmissions(const Dynamics& dynamics, Controller controller,
                                      int64_t periods, uint64_t seed);

}  // namespace capstock
