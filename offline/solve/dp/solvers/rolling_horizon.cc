#include "offline/solve/dp/solvers/optimum.h"
#include "offline/solve/dp/sweep/bellman.h"

namespace capstock::dp {

namespace {

// Stock is written off, and customers who still wait are lost.
Buffer ValuesAtTheEnd(const Mdp& mdp) {
  Buffer values(mdp.grid.States());
  for (int64_t slice = 0; slice < mdp.Slices(); ++slice) {
    mdp.ForEachInSlice(slice, [&](int64_t state, const Position& at) {
      const int64_t waiting = std::max<int64_t>(-mdp.Stock(at.serviceable), 0);
      values[state] = mdp.dynamics->rates[Flow::kLost] * static_cast<double>(waiting);
    });
  }
  return values;
}

}  // namespace

std::vector<Choice> SolveRollingHorizon(Mdp& mdp, Buffer values, double tie,
                                        const Monitor& monitor) {
  const Dynamics& dynamics = *mdp.dynamics;
  const size_t states = mdp.grid.States();
  if (dynamics.forecast->ends) values = ValuesAtTheEnd(mdp);
  Bellman bellman(mdp);
  for (int period = dynamics.forecast->periods - 1; period >= dynamics.periods; --period) {
    if (monitor.OutOfTime()) return {};
    bellman.Step(period, values, values);
  }
  mdp.closing_values = values;
  std::vector<Choice> choices(dynamics.periods * states);
  for (int period = dynamics.periods - 1; period >= 0; --period) {
    if (monitor.OutOfTime()) return {};
    bellman.Choose(period, values, tie, values,
                   std::span(choices).subspan(period * states, states));
  }
  return choices;
}

std::vector<Choice> ChooseOneStepAhead(const Mdp& limited, const Mdp& free, const Buffer& closing,
                                       double tie) {
  const size_t states = free.grid.States();
  Buffer values = closing.size() == states ? closing : Buffer(states);
  Buffer unused(states);
  Bellman chooser(limited);
  Bellman optimum(free);
  std::vector<Choice> choices(free.dynamics->periods * states);
  for (int period = free.dynamics->periods - 1; period >= 0; --period) {
    chooser.Choose(period, values, tie, unused,
                   std::span(choices).subspan(period * states, states));
    if (period > 0) optimum.Step(period, values, values);
  }
  return choices;
}

}  // namespace capstock::dp
