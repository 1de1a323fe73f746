#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/str_format.h"
#include "offline/base/parallel.h"
#include "offline/recovery/anderson.h"
#include "offline/recovery/bellman.h"
#include "offline/recovery/multichain.h"
#include "offline/recovery/optimum.h"

namespace capstock {
namespace {

// A step goes only this share of the way, so that a periodic chain settles too.
constexpr double kDamping = 0.9;
constexpr double kPlainDamping = 0.7;
// Extrapolation that has not halved the gap in this many seasons gives way to plain steps.
constexpr int kPatience = 60;
// So does extrapolation that has widened the gap this many times.
constexpr double kAstray = 1e4;
// After so many turns at extrapolation only plain steps are taken, and they always converge.
constexpr int kMaxTurns = 12;
// Changes that shrink by less than this share a step are followed to their end in one leap.
constexpr double kCreep = 0.002;
// In seasons.
constexpr double kLongLeap = 1e6;
constexpr double kLongestLeap = 1e9;
constexpr int kMaxImpreciseProofs = 20;

// What one season's sweeps say of the values. Amounts are per season.
struct Summary {
  double Gap() const { return greatest - least + 2 * rounding; }

  double least = kNever;  // Of the gains.
  double greatest = -kNever;
  double mean = 0;
  double rounding = 0;  // What floating point may have added to or taken from a gain.
};

class AverageCostSolver {
 public:
  AverageCostSolver(const Lattice& lattice, double tolerance, const Monitor& monitor)
      : lattice_(lattice),
        tolerance_(tolerance),
        monitor_(monitor),
        periods_(lattice.dynamics->periods),
        bellman_(lattice),
        values_(lattice.grid.States()),
        gain_(values_.size()) {}

  Optimum Solve() && {
    Sweep();
    for (int turn = 0; !Finished(); ++turn) {
      if (turn < kMaxTurns) Extrapolate();
      if (!Close()) Iterate(int64_t{kPatience} << std::min(turn, kMaxTurns));
      if (Close()) ProveFromAnyStart();
    }
    optimum_.lower_bound /= periods_;
    optimum_.upper_bound /= periods_;
    optimum_.sweeps = bellman_.sweeps();
    optimum_.values.assign(values_.begin(), values_.end());
    return std::move(optimum_);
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
    std::vector<Summary> parts(ChunkCount(gain.size()));
    ParallelChunks(gain.size(), [&](size_t chunk, size_t begin, size_t end) {
      Summary part;
      for (size_t i = begin; i < end; ++i) {
        part.rounding = std::max(part.rounding, std::abs(gain[i]));
        gain[i] -= values_[i];
        part.least = std::min(part.least, gain[i]);
        part.greatest = std::max(part.greatest, gain[i]);
        part.mean += gain[i];
      }
      parts[chunk] = part;
    });
    Summary all;
    for (const Summary& part : parts) {
      all.least = std::min(all.least, part.least);
      all.greatest = std::max(all.greatest, part.greatest);
      all.mean += part.mean / static_cast<double>(gain.size());
      all.rounding = std::max(all.rounding, part.rounding);
    }
    all.rounding *= 16 * std::numeric_limits<double>::epsilon() * periods_;
    return all;
  }

  void Sweep() {
    for (int period = periods_ - 1; period >= 0; --period) {
      bellman_.Step(period, period == periods_ - 1 ? values_ : gain_, gain_);
    }
    summary_ = Subtract(gain_);
    optimum_.lower_bound = std::max(optimum_.lower_bound, summary_.least - summary_.rounding);
    optimum_.upper_bound = std::min(optimum_.upper_bound, summary_.greatest + summary_.rounding);
    monitor_.Report([this] {
      return absl::StrFormat("sweep %d: the cost is from %.8g to %.8g", bellman_.sweeps(),
                             optimum_.lower_bound / periods_, optimum_.upper_bound / periods_);
    });
  }

  // Takes accelerated steps while they pay. Then goes back to the values that last halved the gap,
  // since the ones after may have run far off in a direction that the gap does not show.
  void Extrapolate() {
    Anderson anderson(values_.size(), kDamping);
    std::vector<float> best_values(values_.begin(), values_.end());
    double best_gap = summary_.Gap();
    for (int idle = 0; idle < kPatience && summary_.Gap() < kAstray * best_gap; ++idle) {
      if (Close() || Finished()) return;
      anderson.Step(gain_, summary_.mean, values_);
      Sweep();
      if (summary_.Gap() < best_gap / 2) {
        best_gap = summary_.Gap();
        std::ranges::transform(values_, best_values.begin(),
                               [](double value) { return static_cast<float>(value); });
        idle = 0;
      }
    }
    std::ranges::copy(best_values, values_.begin());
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
      tie_share_ /= 4;
      return;
    }
    optimum_ = {
        .lower_bound = lower_bound, .upper_bound = upper_bound, .choices = std::move(choices)};
  }

  void ProveFromAnyStart() {
    Buffer gain(values_.size());
    std::vector<Choice> choices =
        Choose(tie_share_ * Allowed(summary_.least, summary_.greatest), gain);
    Accept(summary_.least, Subtract(gain).greatest, std::move(choices));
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

}  // namespace

Optimum SolveAverageCost(const Lattice& lattice, double tolerance, const Monitor& monitor) {
  return AverageCostSolver(lattice, tolerance, monitor).Solve();
}

}  // namespace capstock
