#include "offline/solve/dp/solvers/multichain.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "offline/solve/dp/evaluation/markov_chain.h"
#include "offline/solve/dp/sweep/bellman.h"

namespace capstock::dp {
namespace {

// Below any probability of a flattened MDP, and above the rounding in a sweep.
constexpr double kPossible = 1e-11;
// States with less of the mass than this are simply charged the greatest gain of all.
constexpr double kNegligibleMass = 1e-10;

// Adds to the states that `marks` has at `mark` all that spread(marks) ever reaches from them.
template <typename Spread>
void Close(Buffer& marks, double mark, const Spread& spread, const Monitor& monitor) {
  for (bool grew = true; grew && !monitor.OutOfTime();) {
    Buffer reached = marks;
    spread(reached);
    grew = false;
    for (size_t i = 0; i < marks.size(); ++i) {
      grew |= reached[i] != 0 && marks[i] == 0;
      if (reached[i] != 0) marks[i] = mark;
    }
  }
}

// For each state, the least gain that any policy can reach from it.
Buffer LeastReachable(const Mdp& mdp, const Buffer& gain, double slack, const Monitor& monitor) {
  const Mdp shadow = mdp.WithoutCosts().Flattened();
  Bellman bellman(shadow);
  // Backward reachability by the Bellman operator itself: with -1 on the marked states, 0 elsewhere
  // and no costs, its result is negative just where some action can lead to a marked state.
  const auto spread_back = [&](Buffer& marks) {
    for (int period = mdp.dynamics->periods - 1; period >= 0; --period) {
      bellman.Step(period, marks, marks);
      for (double& mark : marks) mark = mark < -kPossible ? -1 : 0;
    }
  };
  Buffer least(gain.size());
  std::ranges::fill(least, kNever);
  Buffer marks(gain.size());
  while (!monitor.OutOfTime()) {
    double level = kNever;
    for (size_t i = 0; i < gain.size(); ++i) {
      if (marks[i] == 0) level = std::min(level, gain[i]);
    }
    if (level == kNever) break;
    for (size_t i = 0; i < gain.size(); ++i) {
      if (gain[i] <= level + slack) marks[i] = -1;
    }
    Close(marks, -1, spread_back, monitor);
    for (size_t i = 0; i < gain.size(); ++i) {
      if (marks[i] != 0) least[i] = std::min(least[i], level);
    }
  }
  return least;
}

}  // namespace

std::optional<Buffer> LowerBounds(const Mdp& mdp, const Buffer& gain, double slack,
                                  const Monitor& monitor) {
  Buffer bounds = LeastReachable(mdp, gain, slack, monitor);
  // The least long-run cost is the least mean of itself a season later, so a costless step turns
  // lower bounds into lower bounds.
  const Mdp costless = mdp.WithoutCosts();
  Bellman bellman(costless);
  while (!monitor.OutOfTime()) {
    Buffer later = bounds;
    for (int period = mdp.dynamics->periods - 1; period >= 0; --period) {
      bellman.Step(period, later, later);
    }
    double rise = 0;
    for (size_t i = 0; i < bounds.size(); ++i) rise = std::max(rise, later[i] - bounds[i]);
    if (rise <= slack / 1000) return bounds;
    bounds = std::move(later);
  }
  return std::nullopt;
}

std::optional<double> UpperBound(const Mdp& mdp, std::span<const Choice> choices,
                                 const Buffer& gain, double slack, const Monitor& monitor) {
  const std::optional<Buffer> mass =
      MarkovChain(mdp, choices).LongRun(MarkovChain::Method::kPlain, monitor);
  if (!mass) return std::nullopt;
  std::map<double, std::vector<size_t>> by_gain;
  for (size_t i = 0; i < gain.size(); ++i) {
    if ((*mass)[i] > 0) by_gain[std::floor(gain[i] / slack)].push_back(i);
  }

  const Mdp shadow = mdp.Flattened();
  MarkovChain chain(shadow, choices);
  const auto spread = [&](Buffer& marks) {
    for (int period = 0; period < mdp.dynamics->periods; ++period) {
      chain.Step(period, marks);
      for (double& mark : marks) mark = mark > kPossible ? 1 : 0;
    }
  };
  const auto greatest_reachable = [&](const std::vector<size_t>& states) {
    Buffer marks(gain.size());
    for (const size_t i : states) marks[i] = 1;
    Close(marks, 1, spread, monitor);
    double greatest = -kNever;
    for (size_t i = 0; i < gain.size(); ++i) {
      if (marks[i] != 0) greatest = std::max(greatest, gain[i]);
    }
    return greatest;
  };

  const double greatest_of_all = std::ranges::max(gain);
  double bound = 0;
  for (const auto& [level, states] : by_gain) {
    double share = 0;
    for (const size_t i : states) share += (*mass)[i];
    bound += share * (share < kNegligibleMass ? greatest_of_all : greatest_reachable(states));
  }
  return monitor.OutOfTime() ? std::nullopt : std::optional(bound);
}

}  // namespace capstock::dp
