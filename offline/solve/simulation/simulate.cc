#include "offline/solve/simulation/simulate.h"

#include <cmath>
#include <random>

#include "offline/base/parallel.h"
#include "offline/base/statistics.h"

namespace capstock {
namespace {

class PathRunner {
 public:
  PathRunner(const Dynamics& dynamics, Controller controller, uint64_t seed)
      : dynamics_(dynamics), controller_(controller), random_(seed) {}

  void Step(int64_t period, PlantState& state, Flows& flows) {
    if (period >= dynamics_.periods) period %= dynamics_.periods;
    const int64_t demanded = dynamics_.Demand(period).Exceeded(Uniform(random_));
    const int64_t returned = dynamics_.Returns(period).Exceeded(Uniform(random_));
    const double luck =
        dynamics_.rules.yield < kOne || dynamics_.make_yield < 1 ? Uniform(random_) : 0;
    dynamics_.Step(controller_(period, state), demanded, returned, state, flows, luck);
    if (dynamics_.prices.size() > 1) {
      state.price_level =
          NextPriceLevel(dynamics_.price_transitions, state.price_level, Uniform(random_));
    }
  }

  // Runs from `state` at the beginning of a horizon or season.
  void Run(int64_t periods, PlantState& state, Flows& flows) {
    for (int64_t period = 0; period < periods; ++period) Step(period, state, flows);
  }

 private:
  const Dynamics& dynamics_;
  Controller controller_;
  std::mt19937_64 random_;
};

}  // namespace

int NextPriceLevel(const std::vector<std::vector<double>>& transitions, int level, double uniform) {
  const std::vector<double>& row = transitions[level];
  for (int next = 0; next < std::ssize(row); ++next) {
    uniform -= row[next];
    if (uniform < 0) return next;
  }
  return level;
}

std::vector<double> SimulateEmissions(const Dynamics& dynamics, Controller controller,
                                      int64_t periods, uint64_t seed) {
  PathRunner runner(dynamics, controller, seed);
  PlantState state = dynamics.start;
  Flows ignored;
  runner.Run(CeilDiv(periods, 10 * int64_t{dynamics.periods}) * dynamics.periods, state, ignored);
  std::vector<double> emissions(periods);
  for (int64_t period = 0; period < periods; ++period) {
    runner.Step(period, state, ignored);
    emissions[period] = ToDouble(state.last_emissions);
  }
  return emissions;
}

Simulated Simulate(const Dynamics& dynamics, Controller controller, int64_t periods, uint64_t seed,
                   int64_t batch_count) {
  // Horizons or seasons in a batch.
  const int64_t rounds = CeilDiv(periods, batch_count * dynamics.periods);
  std::vector<Flows> batches(batch_count);
  ParallelFor(batch_count, [&](size_t batch) {
    PathRunner runner(dynamics, controller, seed * batch_count + batch);
    Flows total;
    if (dynamics.horizon > 0) {
      for (int64_t round = 0; round < rounds; ++round) {
        PlantState state = dynamics.start;
        runner.Run(dynamics.horizon, state, total);
      }
      batches[batch].Add(total, 1 / static_cast<double>(rounds));
    } else {
      PlantState state = dynamics.start;
      Flows warm_up;
      runner.Run(CeilDiv(rounds, 5) * dynamics.periods, state, warm_up);
      runner.Run(rounds * dynamics.periods, state, total);
      batches[batch].Add(total, 1 / static_cast<double>(rounds * dynamics.periods));
    }
  });

  Simulated simulated = {.periods = batch_count * rounds * dynamics.periods};
  for (const Flows& batch : batches)
    simulated.flows.Add(batch, 1 / static_cast<double>(batch_count));
  simulated.cost = dynamics.Cost(simulated.flows);
  double squares = 0;
  for (const Flows& batch : batches) squares += std::pow(dynamics.Cost(batch) - simulated.cost, 2);
  simulated.margin = ConfidenceMargin(squares, batch_count);
  return simulated;
}

}  // namespace capstock
