#include "offline/solve/dp/evaluation/policy_values.h"

#include <algorithm>

#include "offline/base/parallel.h"
#include "offline/solve/dp/evaluation/anderson.h"
#include "offline/solve/dp/evaluation/transitions.h"

namespace capstock::dp {
namespace {

// A step goes only this share of the way, so that a periodic chain settles too.
constexpr double kEvaluationDamping = 0.9;
// Evaluation stops after so many steps that do not halve the spread of the gains.
constexpr int kEvaluationPatience = 50;
// It then goes back to where it was after this many.
constexpr int kStalling = 6;
// Rough values leave this share of the spread of the costs.
constexpr double kRough = 1e-4;

// For each post-decision state of the first period, the mean of `later` a season on.
Buffer ExpectOver(std::span<const Transitions> season, const Buffer& later,
                  const Transitions* next) {
  Buffer means = season.back().Expect(later, next);
  for (size_t period = season.size() - 1; period-- > 0;) {
    means = season[period].Expect(means, &season[period + 1]);
  }
  return means;
}

// The new values are the old, plus the gain, plus a correction for each post-decision state: the
// mean, a season later, of the gain and the correction there. No cost is needed, since the gain
// holds them all.
void Approach(std::span<const Transitions> season, const Buffer& gain, double accuracy,
              const Monitor& monitor, Buffer& values) {
  const Transitions& first = season[0];
  const Buffer later_gain = ExpectOver(season, gain, nullptr);
  Buffer correction(first.size());
  Buffer before_stalling;
  Buffer residual = later_gain;
  Anderson anderson(first.size(), kEvaluationDamping);
  double best_spread = kNever;
  for (int idle = 0; idle < kEvaluationPatience && !monitor.OutOfTime(); ++idle) {
    const ValueRange range = RangeOf(residual);
    const double spread = range.greatest - range.least;
    if (spread <= accuracy) break;
    if (spread < best_spread / 2) best_spread = spread, idle = 0;
    if (idle == kStalling) before_stalling = correction;
    if (idle == kEvaluationPatience - 1) {
      // Later steps may have run far off in a direction that the spread does not show.
      correction = std::move(before_stalling);
      break;
    }
    anderson.Step(residual, range.mean, correction);
    residual = Buffer();  // So that its memory serves the next.
    residual = ExpectOver(season, correction, &first);
    ParallelChunks(first.size(), [&](size_t /*chunk*/, size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) residual[i] += later_gain[i] - correction[i];
    });
  }
  const double shift = gain[0] + correction[first.PostDecisionOf(0)];
  ParallelChunks(values.size(), [&](size_t /*chunk*/, size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i)
      values[i] += gain[i] + correction[first.PostDecisionOf(i)] - shift;
  });
}

// The mean cost of one season, from each state.
Buffer SeasonCost(const Mdp& mdp, std::span<const Choice> choices,
                  std::span<const Transitions> season) {
  const size_t states = mdp.grid.States();
  Buffer costs(states);
  for (int period = mdp.dynamics->periods - 1; period >= 0; --period) {
    const std::span<const Choice> own = choices.subspan(period * states, states);
    const Transitions& transitions = season[period];
    Buffer after = transitions.Expect(costs, nullptr);
    ParallelChunks(after.size(), [&](size_t /*chunk*/, size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) after[i] += mdp.Cost(transitions.FlowsAfter(i));
    });
    ParallelChunks(states, [&](size_t /*chunk*/, size_t begin, size_t end) {
      for (size_t i = begin; i < end; ++i) {
        const auto price = static_cast<int>(i * mdp.grid.prices / states);
        costs[i] = mdp.Cost(mdp.dynamics->Act(mdp.ActionOf(own[i]), price)) +
                   after[transitions.PostDecisionOf(i)];
      }
    });
  }
  return costs;
}

}  // namespace

void RefinePolicyValues(const Mdp& mdp, std::span<const Choice> choices, const Buffer& gain,
                        double accuracy, const Monitor& monitor, Buffer& values) {
  Approach(SeasonOf(mdp, choices), gain, accuracy, monitor, values);
}

Buffer ApproximatePolicyValues(const Mdp& mdp, std::span<const Choice> choices,
                               const Monitor& monitor) {
  const std::vector<Transitions> season = SeasonOf(mdp, choices);
  const Buffer costs = SeasonCost(mdp, choices, season);
  const ValueRange range = RangeOf(costs);
  Buffer values(costs.size());
  Approach(season, costs, kRough * (range.greatest - range.least), monitor, values);
  return values;
}

}  // namespace capstock::dp
