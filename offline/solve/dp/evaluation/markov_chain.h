// The Markov chain that a policy makes of an MDP: where the plant will be, and what it will do.
#pragma once

#include <optional>
#include <span>

#include "offline/base/monitor.h"
#include "offline/solve/dp/evaluation/transitions.h"

namespace capstock::dp {

// A policy's expected flows, in total over a horizon, or else per period: in the long run, or of a
// forecast's decided periods.
struct ChainFlows {
  Flows flows;
  // Of the manufacturing runs, those that fill the serviceable stock to near the grid's end.
  double runs_to_grid_end = 0;
};

class MarkovChain {
 public:
  // `choices` are by period, then state. Both arguments must outlive this.
  MarkovChain(const Mdp& mdp, std::span<const Choice> choices);

  // Moves `mass`, a weight for each state, through `period`. Adds to `outcome` unless it is null.
  void Step(int period, Buffer& mass, ChainFlows* outcome = nullptr) const;

  // The probability of each state in the first period of a season, in the long run from the start.
  // Extrapolation is several times quicker, but may leave errors of about 1e-7 where the start can
  // lead to several closed sets of states. The plain method stops after some thousand steps,
  // settled or not: its result leads to the same long run as the start. Nothing if time runs out.
  enum class Method : uint8_t { kPlain, kExtrapolated };
  std::optional<Buffer> LongRun(Method method, const Monitor& monitor) const;

  // The outcome from the start. Nothing if time runs out.
  // `occupancy`, unless null, gets how often each state occurs, by period and then state.
  std::optional<ChainFlows> Evaluate(const Monitor& monitor,
                                     std::vector<double>* occupancy = nullptr) const;

 private:
  void RecordActions(std::span<const Choice> choices, const Buffer& mass,
                     ChainFlows& outcome) const;
  Buffer SpreadOverSeason(const Buffer& post_mass, const Transitions* next) const;

  const Mdp& mdp_;
  std::span<const Choice> choices_;
  std::vector<Transitions> season_;  // Empty with a horizon, whose periods each come only once.
};

}  // namespace capstock::dp
