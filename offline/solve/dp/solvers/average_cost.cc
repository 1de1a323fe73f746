#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/str_format.h"
#include "offline/base/parallel.h"
#include "offline/solve/dp/evaluation/policy_values.h"
#include "offline/solve/dp/solvers/multichain.h"
#include "offline/solve/dp/solvers/optimum.h"
#include "offline/solve/dp/sweep/bellman.h"

namespace capstock::dp {
namespace {

// A step of value iteration adds only this share of Tv - v. That is the aperiodicity transformation
// (Puterman 1994), without which a periodic chain would never settle.
constexpr double kPlainDamping = 0.7;
// A policy is evaluated until its gains spread over only this share of the gap.
constexpr double kEvaluationShare = 0.003;
// Policy iteration that has not halved the gap in this many rounds gives way to value iteration.
constexpr int kPatience = 12;
// So does policy iteration that has widened the gap this many times.
constexpr double kDivergence = 1e4;
// Steps of value iteration after policy iteration first gives way. They double each further time.
constexpr int64_t kPlainSteps = 60;
// After it has given way so many times, only value iteration runs, which always converges.
constexpr int kMaxTurns = 12;
// Where the change in the gains decays by less than this share a step, the rest of that geometric
// series is taken in one jump: v += n * (Tv - v) for a large n.
constexpr double kSlowDecay = 0.002;
// Sizes n of such a jump, in seasons. See ProveFromTheStart for the first.
constexpr double kLongJump = 1e6;
constexpr double kLongestJump = 1e9;
constexpr int kMaxImpreciseProofs = 20;
// The tolerance for values that only serve as another solve's initial ones.
constexpr double kRoughTolerance = 0.01;
// A smaller grid than this is solved sooner from nothing than from a coarser one.
constexpr int64_t kLeastStatesToCoarsen = 400;
constexpr int64_t kLeastStocksToCoarsen = 20;

// The least, greatest and mean of the gains Tv - v over the states, where T covers a whole season.
struct Summary : ValueRange {
  double Gap() const { return greatest - least + 2 * rounding; }

  double rounding = 0;  // What floating point may have added to or taken from a gain.
};

class AverageCostSolver {
 public:
  // If `start` is empty, the values start at 0.
  AverageCostSolver(const Mdp& mdp, double tolerance, const Monitor& monitor, Buffer start)
      : mdp_(mdp),
        tolerance_(tolerance),
        monitor_(monitor),
        periods_(mdp.dynamics->periods),
        cold_(start.size() == 0),
        bellman_(mdp),
        values_(cold_ ? Buffer(mdp.grid.States()) : std::move(start)),
        gain_(values_.size()) {}

  Optimum Solve() && {
    for (int turn = 0; !Finished(); ++turn) {
      if (turn < kMaxTurns) IteratePolicies();
      if (!Close()) Iterate(kPlainSteps << std::min(turn, kMaxTurns));
      if (Close()) ProveFromAnyStart();
    }
    optimum_.lower_bound /= periods_;
    optimum_.upper_bound /= periods_;
    optimum_.sweeps = bellman_.sweeps();
    optimum_.values = std::move(values_);
    return std::move(optimum_);
  }

  // Values that are probably near the optimum's, without proof.
  Buffer Approach() && {
    IteratePolicies();
    return std::move(values_);
  }

 private:
  bool Finished() const {
    return !optimum_.choices.empty() || optimum_.stalled || monitor_.OutOfTime();
  }

  // The gap that the tolerance allows for a season's cost between `low` and `high`.
  double Allowed(double low, double high) const {
    return tolerance_ * std::max({low, -high, static_cast<double>(periods_)});
  }

  // Whether the gap leaves room for breaking ties.
  bool Close() const {
    return summary_.Gap() <= closeness_ * Allowed(summary_.least, summary_.greatest);
  }

  // Turns `gain` from the values a season earlier into their difference from values_.
  Summary Subtract(Buffer& gain) const {
    const ValueRange values = RangeOf(gain);
    ParallelChunks(gain.size(), [&](size_t /*chunk*/, size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) gain[i] -= values_[i];
    });
    return {RangeOf(gain), std::max(values.greatest, -values.least) * 16 *
                               std::numeric_limits<double>::epsilon() * periods_};
  }

  void Sweep() {
    for (int period = periods_ - 1; period >= 0; --period) {
      bellman_.Step(period, period == periods_ - 1 ? values_ : gain_, gain_);
    }
    Summarise();
  }

  void Summarise() {
    summary_ = Subtract(gain_);
    optimum_.lower_bound = std::max(optimum_.lower_bound, summary_.least - summary_.rounding);
    optimum_.upper_bound = std::min(optimum_.upper_bound, summary_.greatest + summary_.rounding);
    monitor_.Report([this] {
      return absl::StrFormat("sweep %d: the cost is from %.8g to %.8g", bellman_.sweeps(),
                             optimum_.lower_bound / periods_, optimum_.upper_bound / periods_);
    });
  }

  // Improves the policy and evaluates it, in turn, while that pays. A policy with several closed
  // sets of states has no relative values, so if it does not pay, this goes back to where it began.
  void IteratePolicies() {
    const Buffer opening = bellman_.sweeps() > 0 ? values_ : Buffer();  // Else any will do.
    double best_gap = kNever;
    if (cold_ && bellman_.sweeps() == 0) {
      // With no values at all, the best policy is to make nothing, which is not worth evaluating.
      Sweep();
      if (Close()) return;
      std::swap(values_, gain_);
    }
    for (int idle = 0; idle < kPatience; ++idle) {
      const std::vector<Choice> choices = Choose(0, gain_);
      Summarise();
      if (Close() || Finished()) return;
      if (summary_.Gap() > kDivergence * best_gap) break;
      if (summary_.Gap() < best_gap / 2) best_gap = summary_.Gap(), idle = 0;
      const double enough = closeness_ / 4 * Allowed(optimum_.lower_bound, optimum_.lower_bound);
      RefinePolicyValues(mdp_, choices, gain_, std::max(kEvaluationShare * summary_.Gap(), enough),
                         monitor_, values_);
    }
    values_ = opening.size() > 0 ? opening : Buffer(values_.size());
    Sweep();
  }

  // Adds `steps` times the gain to the values, less its mean so that they stay small.
  void Advance(double steps) {
    for (size_t i = 0; i < values_.size(); ++i) values_[i] += steps * (gain_[i] - summary_.mean);
    Sweep();
  }

  // Takes up to `count` steps of relative value iteration, which never widen the gap.
  void Iterate(int64_t count) {
    Buffer before;
    double change = kNever;
    for (; count > 0 && !Close() && !Finished(); --count) {
      before = gain_;
      Advance(kPlainDamping);
      const double earlier = std::exchange(change, 0);
      for (size_t i = 0; i < gain_.size(); ++i)
        change = std::max(change, std::abs(gain_[i] - before[i]));
      const double allowed = Allowed(gain_[mdp_.start], gain_[mdp_.start]);
      const double decay = 1 - change / earlier;
      const bool creeping = change <= allowed / 10 && decay > 0 && decay < kSlowDecay;
      const bool settled = change <= std::max(allowed / (10 * jump_), summary_.rounding);
      if (Close() || (!creeping && !settled)) continue;
      // The gains stay apart. Either the cost depends on the start, or the values must go a long
      // way yet: to outweigh a one-off cost, or to take in a chain that mixes slowly.
      ProveFromTheStart(allowed);
      if (Finished()) return;
      if (summary_.rounding > allowed / 50 && ++imprecise_proofs_ > kMaxImpreciseProofs)
        optimum_.stalled = true;
      jump_ = std::min(jump_ * 4, kLongestJump);
      const double reach =
          creeping ? kPlainDamping / decay : summary_.Gap() / std::max(4 * change, 1e-300);
      Advance(std::min(jump_, reach));
      change = kNever;
    }
  }

  // The best actions at values_, and into `gain` the gains of just those actions.
  std::vector<Choice> Choose(double tie, Buffer& gain) {
    const size_t states = values_.size();
    std::vector<Choice> choices(periods_ * states);
    for (int period = periods_ - 1; period >= 0; --period) {
      bellman_.Choose(period, period == periods_ - 1 ? values_ : gain, tie / periods_, gain,
                      std::span(choices).subspan(period * states, states));
    }
    return choices;
  }

  void Accept(double lower_bound, double upper_bound, std::vector<Choice> choices) {
    lower_bound -= summary_.rounding;
    upper_bound += summary_.rounding;
    if (upper_bound - lower_bound > Allowed(lower_bound, upper_bound)) {
      closeness_ /= 2;
      tie_share_ = std::max(tie_share_ / 4, 1e-100);
      return;
    }
    optimum_ = {
        .lower_bound = lower_bound, .upper_bound = upper_bound, .choices = std::move(choices)};
  }

  // The proof for the usual case, in which all gains agree: their range bounds the cost from any
  // state.
  void ProveFromAnyStart() {
    std::vector<Choice> choices =
        Choose(tie_share_ * Allowed(summary_.least, summary_.greatest), gain_);
    Accept(summary_.least, Subtract(gain_).greatest, std::move(choices));
    if (!Finished()) Sweep();
  }

  // The proof for a multichain MDP, whose cost depends on the start. Callers may be in any state,
  // so it first requires of every state that its gain be within the tolerance of its lower bound.
  // That fails for ever at a state whose best action avoids a small chance of reaching a cheaper
  // closed class, because the lower bound counts on that chance. So once the jumps have grown past
  // kLongJump, only the model's start state is required to pass.
  void ProveFromTheStart(double allowed) {
    const double slack = allowed / 4;
    const std::optional<Buffer> lower = LowerBounds(mdp_, gain_, slack, monitor_);
    if (!lower) return;
    for (size_t i = 0; i < gain_.size(); ++i) {
      if (jump_ > kLongJump && static_cast<int64_t>(i) != mdp_.start) continue;
      if (gain_[i] - (*lower)[i] > std::max(allowed, Allowed(gain_[i], gain_[i])) / 2) return;
    }
    Buffer gain(values_.size());
    std::vector<Choice> choices = Choose(tie_share_ * allowed, gain);
    Subtract(gain);
    const std::optional<double> upper = UpperBound(mdp_, choices, gain, slack, monitor_);
    if (upper) Accept((*lower)[mdp_.start], *upper, std::move(choices));
  }

  const Mdp& mdp_;
  double tolerance_;
  const Monitor& monitor_;
  int periods_;
  bool cold_;  // Whether the values start at 0.
  Bellman bellman_;
  Buffer values_;  // At the start of a season.
  Buffer gain_;    // Tv - v, over one season.
  Summary summary_;
  // The shares of the allowed gap that go to convergence and to a tie. A failed proof lowers both.
  double closeness_ = 0.7;
  double tie_share_ = 0.05;
  double jump_ = 4;
  int imprecise_proofs_ = 0;
  Optimum optimum_ = {.lower_bound = -kNever, .upper_bound = kNever};  // Per season until the end.
};

Grid WithoutSaleRule(Grid grid) {
  grid.gated = false;
  grid.ceilings = {};
  return grid;
}

// Where each point of `fine` lies among those of `coarse`. Past the last, a weight exceeds 1, so
// that the line through the last two goes on.
std::vector<Split> PlacesAmong(const Ticks& coarse, const Ticks& fine) {
  std::vector<Split> places(fine.count);
  for (int64_t point = 0; point < fine.count && coarse.count > 1; ++point) {
    const double place = static_cast<double>(point * fine.step) / static_cast<double>(coarse.step);
    const int64_t low = std::min(static_cast<int64_t>(place), coarse.count - 2);
    places[point] = {low, place - static_cast<double>(low)};
  }
  return places;
}

// The value between the points of `mdp` that lie on either side of these places.
double ValueBetween(const Mdp& mdp, const Buffer& values, int64_t price, Split stocks, Split cores,
                    Split banks) {
  double sum = 0;
  stocks.ForEach([&](int64_t stock, double stock_weight) {
    cores.ForEach([&](int64_t returned, double returned_weight) {
      const int64_t row = mdp.Index({.price = price, .serviceable = stock, .returned = returned});
      banks.ForEach([&](int64_t bank, double bank_weight) {
        sum += stock_weight * returned_weight * bank_weight * values[row + bank];
      });
    });
  });
  return sum;
}

Buffer RoughValues(const Mdp& mdp, const Monitor& monitor, Buffer start) {
  const Monitor silent(monitor.SecondsLeft(), nullptr);
  return AverageCostSolver(mdp, kRoughTolerance, silent, std::move(start)).Approach();
}

// The values to start from, or none, for an MDP without a sale rule. Most sweeps from nothing only
// find the rough shape of the values, which a coarser grid finds at a fraction of the work.
Buffer StartingValues(const Mdp& mdp, const Monitor& monitor, const InitialValues& guess) {
  const Grid& grid = mdp.grid;
  Buffer values = guess ? guess(mdp) : Buffer();
  if (values.size() > 0 || grid.States() < kLeastStatesToCoarsen ||
      grid.serviceable.count < kLeastStocksToCoarsen)
    return values;
  const Mdp coarse(*mdp.dynamics, WithoutSaleRule(CoarserGrid(*mdp.dynamics, grid)));
  const Buffer rough = RoughValues(coarse, monitor, StartingValues(coarse, monitor, nullptr));
  const std::vector<Split> stocks = PlacesAmong(coarse.grid.serviceable, grid.serviceable);
  const std::vector<Split> cores = PlacesAmong(coarse.grid.returned, grid.returned);
  const std::vector<Split> banks = PlacesAmong(coarse.grid.allowances, grid.allowances);
  values = Buffer(grid.States());
  ParallelFor(mdp.Slices(), [&](size_t slice) {
    mdp.ForEachInSlice(static_cast<int64_t>(slice), [&](int64_t state, const Position& at) {
      values[state] = ValueBetween(coarse, rough, at.price, stocks[at.serviceable],
                                   cores[at.returned], banks[at.allowances]);
    });
  });
  return values;
}

// min_cut_to_sell adds an axis, which multiplies the states yet changes their values little. So the
// initial values are those of the same plant without that rule.
Buffer ValuesWithoutSaleRule(const Mdp& mdp, const Monitor& monitor, const InitialValues& guess) {
  const Mdp free(*mdp.dynamics, WithoutSaleRule(mdp.grid));
  const Buffer rough = RoughValues(free, monitor, StartingValues(free, monitor, guess));
  Buffer values(mdp.grid.States());
  const int64_t slice_size = free.grid.States() / free.grid.prices;
  ParallelFor(mdp.Slices(), [&](size_t slice) {
    std::copy_n(rough.data() + slice / mdp.grid.ceilings.count * slice_size, slice_size,
                values.data() + slice * slice_size);
  });
  return values;
}

}  // namespace

Optimum SolveAverageCost(const Mdp& mdp, double tolerance, const Monitor& monitor,
                         const InitialValues& guess) {
  Buffer start = mdp.grid.gated ? ValuesWithoutSaleRule(mdp, monitor, guess)
                                : StartingValues(mdp, monitor, guess);
  return AverageCostSolver(mdp, tolerance, monitor, std::move(start)).Solve();
}

}  // namespace capstock::dp
