#include "offline/forecast/demand/smoothing.h"

#include <algorithm>

namespace capstock {
namespace {

// One over each level's smoothing constant, for days, weeks and months.
constexpr std::array<std::array<double, kMemoryCount>, 3> kMemoryPeriods = {
    {{1, 4, 10, 28, 90, 600}, {1, 2, 4, 9, 22, 140}, {1, 1.8, 3, 6, 13, 80}}};
// Each level's weight before any has been scored.
constexpr std::array<double, kMemoryCount> kPriorWeights = {0.02, 0.1, 0.2, 0.3, 0.25, 0.6};
// How fast a level loses its weight, for each period in which it has done worse than the best.
constexpr double kBlendRate = 0.025;
// An error is weighed against the item's level, to which this is added for the slowest items.
constexpr double kSlowLevel = 0.5;
// A new item has no errors yet. It starts with this share of a period in which the error was this
// share of its level.
constexpr double kGuessedShare = 0.25;
constexpr double kGuessedError = 0.5;

}  // namespace

Smoother::Smoother(Span span) {
  std::ranges::transform(kMemoryPeriods[static_cast<size_t>(span)], keeps_.begin(),
                         [](double periods) { return 1 - 1 / periods; });
}

void Smoother::AddErrors(double demand, double index) {
  const double expected = state_.level * index;
  const double error = demand - expected;
  const double scale = (expected + demand) / 2;
  // Not by the period's own demand, which would forgive a level for missing a large order.
  const double weight = 1 / (state_.levels[kVeryLong] * index + kSlowLevel);
  for (size_t k = 0; k < kMemoryCount; ++k) {
    const double own = demand - state_.levels[k] * index;
    losses_[k] = losses_[k] * keeps_[kVeryLong] + weight * own * own;
  }
  scored_ = scored_ * keeps_[kVeryLong] + 1;
  // A spread takes more periods to measure than a level does.
  squares_.Add(error * error, scale, keeps_[kVeryLong]);
  error_.Add(std::abs(error), scale, keeps_[kVeryLong]);
  recent_error_.Add(std::abs(error), scale, keeps_[kMedium]);
}

// Like Bayesian model averaging, but slower to give up on a level: its weight falls as a power of
// its extra loss, and not exponentially.
void Smoother::Blend() {
  const double least = std::ranges::min(losses_) + 1e-9;
  const double doubt = kBlendRate * scored_ / least;
  double sum = 0;
  double total = 0;
  for (size_t k = 0; k < kMemoryCount; ++k) {
    state_.levels[k] = averages_[k].sum / averages_[k].total;
    const double odds = 1 + doubt * (losses_[k] + 1e-9 - least);
    const double weight = kPriorWeights[k] / (odds * odds * odds * odds);
    sum += weight * state_.levels[k];
    total += weight;
  }
  state_.level = sum / total;
}

void Smoother::Add(float demand, double index) {
  if (!Known(demand)) return;
  if (has_sold_) AddErrors(demand, index);
  for (size_t k = 0; k < kMemoryCount; ++k) averages_[k].Add(demand, index, keeps_[k]);
  selling_.Add(demand > 0 ? 1 : 0, 1, keeps_[kLong]);
  has_sold_ |= demand > 0;
  unseen_ *= keeps_[kLong];
  ++state_.age;
  state_.idle = demand > 0 ? 0 : state_.idle + 1;
  Blend();
}

ItemState Smoother::State() const {
  ItemState state = state_;
  const double weight = state.level * unseen_ * kGuessedShare + 1e-7;
  const auto with_guess = [weight](const Ratio& ratio, double guess) {
    return (ratio.sum + guess * weight) / (ratio.total + weight);
  };
  state.dispersion = with_guess(squares_, 1 + kGuessedError * kGuessedError * state.level);
  state.error = with_guess(error_, kGuessedError);
  state.recent_error = with_guess(recent_error_, kGuessedError);
  state.selling = selling_.sum / std::max(selling_.total, 1.0);
  return state;
}

}  // namespace capstock
