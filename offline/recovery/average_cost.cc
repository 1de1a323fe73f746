#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/str_format.h"
#include "offline/base/parallel.h"
#include "offline/recovery/bellman.h"
#include "offline/recovery/multichain.h"
#include "offline/recovery/optimum.h"
#include "offline/recovery/policy_values.h"

namespace capstock {
namespace {

// A plain step goes only this share of the way, so that a periodic chain settles too.
constexpr double kPlainDamping = 0.7;
// A policy is evaluated until its gains spread over only this share of the gap.
constexpr double kEvaluationShare = 0.003;
// Policy iteration that has not halved the gap in this many rounds gives way to plain steps.
constexpr int kPatience = 12;
// So does policy iteration that has widened the gap this many times.
constexpr double kAstray = 1e4;
// The plain steps after its first turn. There are twice as many after each further one.
constexpr int64_t kPlainSteps = 60;
// After so many turns only plain steps are taken, and they always converge.
constexpr int kMaxTurns = 12;
// Changes that shrink by less than this share a step are followed to their end in one leap.
constexpr double kCreep = 0.002;
// In seasons.
constexpr double kLongLeap = 1e6;
constexpr double kLongestLeap = 1e9;
constexpr int kMaxImpreciseProofs = 20;
// For values that are only a start.
constexpr double kRoughTolerance = 0.01;

// What one season's sweeps say of the values. Amounts are per season.
struct Summary : Range {
  double Gap() const { return greatest - least + 2 * rounding; }

  double rounding = 0;  // What floating point may have added to or taken from a gain.
};

class AverageCostSolver {
 public:
  AverageCostSolver(const Lattice& lattice, double tolerance, const Monitor& monitor,
                    const Guess& guess)
      : lattice_(lattice),
        tolerance_(tolerance),
        monitor_(monitor),
        periods_(lattice.dynamics->periods),
        cold_(!guess),
        bellman_(lattice),
        values_(guess ? guess(lattice) : Buffer(lattice.grid.States())),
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
    const Range values = RangeOf(gain);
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
      if (summary_.Gap() > kAstray * best_gap) break;
      if (summary_.Gap() < best_gap / 2) best_gap = summary_.Gap(), idle = 0;
      const double enough = closeness_ / 4 * Allowed(optimum_.lower_bound, optimum_.lower_bound);
      ApproachPolicyValues(lattice_, choices, gain_,
                           std::max(kEvaluationShare * summary_.Gap(), enough), monitor_, values_);
    }
    values_ = opening.size() > 0 ? opening : Buffer(values_.size());
    Sweep();
  }

  // Adds `steps` times the gain to the values, less its mean so that they stay small.
  void Advance(double steps) {
    for (size_t i = 0; i < values_.size(); ++i) values_[i] += steps * (gain_[i] - summary_.mean);
    Sweep();
  }

  // Takes up to `count` plain steps, which never widen the gap.
  void Iterate(int64_t count) {
    Buffer before;
    double change = kNever;
    for (; count > 0 && !Close() && !Finished(); --count) {
      before = gain_;
      Advance(kPlainDamping);
      const double earlier = std::exchange(change, 0);
      for (size_t i = 0; i < gain_.size(); ++i)
        change = std::max(change, std::abs(gain_[i] - before[i]));
      const double allowed = Allowed(gain_[lattice_.start], gain_[lattice_.start]);
      const double decay = 1 - change / earlier;
      const bool creeping = change <= allowed / 10 && decay > 0 && decay < kCreep;
      const bool settled = change <= std::max(allowed / (10 * leap_), summary_.rounding);
      if (Close() || (!creeping && !settled)) continue;
      // The gains stay apart. Either the cost depends on the start, or the values must go a long
      // way yet: to outweigh a one-off cost, or to take in a chain that mixes slowly.
      ProveFromTheStart(allowed);
      if (Finished()) return;
      if (summary_.rounding > allowed / 50 && ++imprecise_proofs_ > kMaxImpreciseProofs)
        optimum_.stalled = true;
      leap_ = std::min(leap_ * 4, kLongestLeap);
      const double reach =
          creeping ? kPlainDamping / decay : summary_.Gap() / std::max(4 * change, 1e-300);
      Advance(std::min(leap_, reach));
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

  void ProveFromAnyStart() {
    std::vector<Choice> choices =
        Choose(tie_share_ * Allowed(summary_.least, summary_.greatest), gain_);
    Accept(summary_.least, Subtract(gain_).greatest, std::move(choices));
    if (!Finished()) Sweep();
  }

  // Callers may be in any state, so every state's gain should be one that it cannot better. That
  // cannot be shown for a state that rightly declines a gamble, so after long leaps the start will
  // do.
  void ProveFromTheStart(double allowed) {
    const double slack = allowed / 4;
    const std::optional<Buffer> lower = LowerBounds(lattice_, gain_, slack, monitor_);
    if (!lower) return;
    for (size_t i = 0; i < gain_.size(); ++i) {
      if (leap_ > kLongLeap && static_cast<int64_t>(i) != lattice_.start) continue;
      if (gain_[i] - (*lower)[i] > std::max(allowed, Allowed(gain_[i], gain_[i])) / 2) return;
    }
    Buffer gain(values_.size());
    std::vector<Choice> choices = Choose(tie_share_ * allowed, gain);
    Subtract(gain);
    const std::optional<double> upper = UpperBound(lattice_, choices, gain, slack, monitor_);
    if (upper) Accept((*lower)[lattice_.start], *upper, std::move(choices));
  }

  const Lattice& lattice_;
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
  double leap_ = 4;
  int imprecise_proofs_ = 0;
  Optimum optimum_ = {.lower_bound = -kNever, .upper_bound = kNever};  // Per season until the end.
};

// The sale rule multiplies the states, yet changes their values little. So start from those of the
// same plant without it.
Buffer ValuesWithoutSaleRule(const Lattice& lattice, const Monitor& monitor, const Guess& guess) {
  Grid grid = lattice.grid;
  grid.gated = false;
  grid.ceilings = {};
  const Lattice free(*lattice.dynamics, grid);
  const Monitor silent(monitor.SecondsLeft(), nullptr);
  const Buffer rough = AverageCostSolver(free, kRoughTolerance, silent, guess).Approach();
  Buffer values(lattice.grid.States());
  const int64_t slice_size = grid.States() / grid.prices;
  ParallelFor(lattice.Slices(), [&](size_t slice) {
    std::copy_n(rough.data() + slice / lattice.grid.ceilings.count * slice_size, slice_size,
                values.data() + slice * slice_size);
  });
  return values;
}

}  // namespace

Optimum SolveAverageCost(const Lattice& lattice, double tolerance, const Monitor& monitor,
                         const Guess& guess) {
  const Guess gated = [&](const Lattice& on) { return ValuesWithoutSaleRule(on, monitor, guess); };
  return AverageCostSolver(lattice, tolerance, monitor, lattice.grid.gated ? gated : guess).Solve();
}

}  // namespace capstock
