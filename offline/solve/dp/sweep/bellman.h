// The Bellman operator: one step of dynamic programming over every state, without a transition
// matrix. docs/solver.md gives the equation.
//
// Demand, returns and prices are independent, and an action matters only through its
// post-decision state, so the step falls into passes that each run along one axis:
//   1. Expect over the next price and the returns.
//   2. Expect over demand. Raising the stock by one point changes that by a single term, so a
//      running sum serves every stock in turn.
//   3. For each budget of allowances, take the best move.
//   4. Take the best trade: a minimum over a sliding window of budgets.
//   5. A higher sale ceiling only permits more, so a running minimum serves every ceiling.
#pragma once

#include <span>
#include <vector>

#include "offline/solve/dp/mdp/mdp.h"
#include "offline/solve/dp/sweep/sweep_plan.h"
#include "offline/solve/dp/vectors/kernels.h"

namespace capstock::dp {

// Uses all threads, with the same result for any number of them. Not for two callers at once.
class Bellman {
 public:
  // `mdp` must outlive this.
  explicit Bellman(const Mdp& mdp);

  // Sets value[x] to the least, over the actions at x, of the cost of `period` plus the mean of
  // `next` over the states that follow. The two may be the same buffer.
  void Step(int period, const Buffer& next, Buffer& value);

  // The same, and records the actions. Of those within about `tie` of each other the least choice
  // is taken, and `value` is that of the action taken. A `tie` of 0 is quicker, and gives just the
  // values of Step.
  void Choose(int period, const Buffer& next, double tie, Buffer& value, std::span<Choice> choices);

  // What pass 1 of the last Step gave: the cost to go by the returned stock left, before returns.
  const Buffer& after_returns() const { return after_returns_; }

  // How many times Step and Choose have run.
  uint32_t sweeps() const { return sweeps_; }

 private:
  void Sweep(int period, const Buffer& next, Cells value, double tie);
  void ExpectReturns(const Arrivals& arrivals, const Buffer& next);
  void MergeCeilings(Cells unsold, Cells value, double tie) const;

  const Mdp& mdp_;
  std::vector<SweepPlan> plans_;  // By price level.
  Buffer after_returns_;          // The result of pass 1.
  // The best action without a sale is the best over all groups. They are dealt into a fixed number
  // of lanes, so that threads can work on them apart.
  int64_t lanes_;
  int64_t threads_;
  uint32_t sweeps_ = 0;
};

}  // namespace capstock::dp
