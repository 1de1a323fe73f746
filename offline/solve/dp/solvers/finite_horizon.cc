#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "offline/solve/dp/solvers/optimum.h"
#include "offline/solve/dp/sweep/bellman.h"

namespace capstock::dp {

Optimum SolveFiniteHorizon(const Mdp& mdp, double tolerance, const Monitor& monitor) {
  const int horizon = mdp.dynamics->horizon;
  const size_t states = mdp.grid.States();
  Bellman bellman(mdp);
  Optimum optimum = {.lower_bound = -kNever, .upper_bound = kNever};
  // The cost from the start, after step(period, value) for each period from the last.
  const auto induce = [&](const char* doing, const auto& step) -> std::optional<double> {
    Buffer value(states);
    for (int period = horizon - 1; period >= 0; --period) {
      if (monitor.OutOfTime()) return std::nullopt;
      monitor.Report([&] {
        return absl::StrFormat("%s, %d of %d periods", doing, horizon - period, horizon);
      });
      step(period, value);
      optimum.sweeps = bellman.sweeps();
    }
    return value[mdp.start];
  };

  const std::optional<double> least =
      induce("solving", [&](int period, Buffer& value) { bellman.Step(period, value, value); });
  if (!least) return optimum;
  // The least cost is known, and with it how wide a tie may be. Choosing then gives the cost of
  // the actions chosen, and is repeated with narrower ties if that has drifted too far.
  const double allowed = tolerance * std::max(std::abs(*least), 1.0);
  const double rounding = allowed * 1e-4;
  optimum.lower_bound = *least - rounding;
  std::vector<Choice> choices(horizon * states);
  for (double tie = allowed / 100 / horizon; optimum.upper_bound - optimum.lower_bound > allowed;
       tie /= 100) {
    const std::optional<double> cost = induce("choosing actions", [&](int period, Buffer& value) {
      bellman.Choose(period, value, std::max(tie, 1e-300), value,
                     std::span(choices).subspan(period * states, states));
    });
    if (!cost) return optimum;
    optimum.upper_bound = *cost + rounding;
  }
  optimum.choices = std::move(choices);
  return optimum;
}

}  // namespace capstock::dp
