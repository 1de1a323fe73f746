#include "offline/forecast/demand/seasonality.h"

#include <algorithm>

#include "offline/base/parallel.h"

namespace capstock {
namespace {

// A cycle counts this much less than the one after it, since seasons drift.
constexpr double kCycleFade = 0.8;
constexpr int kMostCycles = 12;
// The correlation taken for what the items did together, until it has had a chance to repeat.
constexpr double kUnseenCorrelation = 0.6;
// An item's own correlation is believed once it is this many variances from the other items'.
constexpr double kStandsOut = 12;
// On Fisher's z scale, a correlation of 0.72. A season that repeats so well week by week is only
// blurred by a broad stroke.
constexpr double kSharpSeason = 0.9;
constexpr double kLeastIndex = 0.02;
constexpr double kHighestCorrelation = 0.999;
// The guessed correlation counts as much as this share of a cycle that has been seen twice.
constexpr double kGuessedCycleShare = 1.0 / 6;
// What the items do together must exceed what chance would give by this factor.
constexpr double kChanceMargin = 1.5;
// In the shared season, this share of an item's level is added to its dispersion.
constexpr double kLargeItemDispersion = 0.05;
// Items' own seasons are learnt as if so much had already been seen of items without one.
constexpr double kSeasonlessWeight = 100;
// The broad stroke takes a week together with so many on either side.
constexpr int kBroadReach = 5;

// Of the mean of `cycles` observations that correlate so, the share that will come again (the
// Spearman-Brown formula).
double Reliability(double correlation, double cycles) {
  return cycles * correlation / (1 + (cycles - 1) * correlation);
}

// The mean square of `actual - expected`, over the mean of `expected`.
double DispersionOf(std::span<const double> actual, std::span<const double> expected) {
  double squares = 0;
  double total = 1e-9;
  for (size_t t = 0; t < actual.size(); ++t) {
    squares += (actual[t] - expected[t]) * (actual[t] - expected[t]);
    total += expected[t];
  }
  return squares / total;
}

}  // namespace

// The trend is the mean of the cycle around each period.
Seasonality::Record Seasonality::AgainstTrend(const Sales& sales) const {
  const auto periods = static_cast<int>(sales.size());
  Record record(periods);
  const auto launch = static_cast<int>(std::ranges::find_if(sales, Known) - sales.begin());
  if (periods - launch < length_) return record;
  std::vector<double> sums(periods + 1);
  std::vector<double> counts(periods + 1);
  for (int t = 0; t < periods; ++t) {
    sums[t + 1] = sums[t] + (Known(sales[t]) ? sales[t] : 0);
    counts[t + 1] = counts[t] + (Known(sales[t]) ? 1 : 0);
  }
  for (int t = launch; t < periods; ++t) {
    if (!Known(sales[t])) continue;
    const int first = std::clamp(t - length_ / 2, launch, periods - length_);
    record.actual[t] = sales[t];
    record.expected[t] = (sums[first + length_] - sums[first]) /
                         std::max(counts[first + length_] - counts[first], 1.0);
  }
  return record;
}

Seasonality::Record Seasonality::Smoothed(const Record& record, int reach) {
  const auto periods = static_cast<int>(record.actual.size());
  Record smooth(periods);
  for (int offset = -reach; offset <= reach; ++offset) {
    const double weight = reach + 1 - std::abs(offset);
    for (int t = std::max(-offset, 0); t < std::min(periods, periods - offset); ++t) {
      smooth.actual[t] += weight * record.actual[t + offset];
      smooth.expected[t] += weight * record.expected[t + offset];
    }
  }
  return smooth;
}

// `record` has been smoothed over `reach`.
Seasonality::Repetition Seasonality::RepetitionOf(const Record& record, int reach) const {
  double products = 0;
  double squares = 0;
  double weights = 0;
  double pairs = 0;
  double selling = 0;
  for (size_t now = length_; now < record.actual.size(); ++now) {
    const size_t then = now - length_;
    if (record.expected[now] <= 0 || record.expected[then] <= 0) continue;
    const double weight = 1 / (1 / record.expected[now] + 1 / record.expected[then]);
    const double later = record.actual[now] / record.expected[now] - 1;
    const double earlier = record.actual[then] / record.expected[then] - 1;
    products += weight * later * earlier;
    squares += weight * (later * later + earlier * earlier) / 2;
    weights += weight;
    ++pairs;
    selling += record.actual[now] > 0 && record.actual[then] > 0 ? 1 : 0;
  }
  if (pairs < 2 || squares < 1e-12 * weights) return {};
  // Periods without sales agree with each other all too easily.
  return {
      .z = std::atanh(std::clamp(products / squares, -kHighestCorrelation, kHighestCorrelation)),
      .weight = std::min(pairs - 1, 2 * selling) / (reach + 1),
      .noise = (squares - std::max(products, 0.0)) / weights};
}

// Calls visit(period, deviation, cycles) with how far demand lay above what was expected, as a
// share, at the same dates in the other cycles, and with how many cycles those are worth. A week's
// dates fall in two weeks of another year, and each counts for its share of the days. Going by the
// weeks' numbers would put Christmas up to six days out.
template <typename Visit>
void Seasonality::ForEachFromOtherCycles(const Record& record, const Visit& visit) const {
  const auto periods = static_cast<int>(record.actual.size());
  const auto size = static_cast<int>(size_);
  Record sums(size);
  std::vector<double> weights(size);
  std::vector<double> squares(size);
  for (int cycles = -kMostCycles; cycles <= kMostCycles; ++cycles) {
    if (cycles == 0) continue;
    const double fade = std::pow(kCycleFade, std::abs(cycles));
    const auto shift = static_cast<int>(std::floor(cycles * cycle_));
    const double later_share = cycles * cycle_ - shift;
    for (int t = std::max(-shift - 1, 0); t < std::min(size, periods - shift); ++t) {
      double weight = 0;
      for (const int u : {t + shift, t + shift + 1}) {
        if (u < 0 || u >= periods || record.expected[u] <= 0) continue;
        const double own = fade * (u > t + shift ? later_share : 1 - later_share);
        sums.actual[t] += own * record.actual[u];
        sums.expected[t] += own * record.expected[u];
        weight += own;
      }
      weights[t] += weight;
      squares[t] += weight * weight;
    }
  }
  for (int t = 0; t < size; ++t) {
    if (weights[t] > 0)
      visit(t, sums.actual[t] / sums.expected[t] - 1, weights[t] * weights[t] / squares[t]);
  }
}

void Seasonality::LearnShared(std::span<const Record> records) {
  const size_t periods = records[0].actual.size();
  Record plant(periods);
  std::vector<double> chance(periods);  // The variance that independent items would give it.
  for (const Record& record : records) {
    const double dispersion = DispersionOf(record.actual, record.expected);
    // A large or erratic item counts for less, so that it cannot pass its season to the rest.
    const double weight =
        1 / (std::max(dispersion, 1.0) + kLargeItemDispersion * record.expected[periods / 2]);
    for (size_t t = 0; t < periods; ++t) {
      plant.actual[t] += weight * record.actual[t];
      plant.expected[t] += weight * record.expected[t];
      chance[t] += weight * weight * record.expected[t] * dispersion;
    }
  }
  double squares = 1e-12;
  double by_chance = 0;
  for (size_t t = 0; t < periods; ++t) {
    if (plant.expected[t] <= 0) continue;
    squares += std::pow(plant.actual[t] / plant.expected[t] - 1, 2);
    by_chance += chance[t] / std::pow(plant.expected[t], 2);
  }
  const double together = std::max(1 - kChanceMargin * by_chance / squares, 0.0);
  const double guess = kUnseenCorrelation * together;
  const double guess_weight = length_ * kGuessedCycleShare;
  const Repetition seen = RepetitionOf(plant, 0);
  const double weights = seen.weight + guess_weight;
  const double doubt = kChanceMargin * (1 - together) * std::sqrt(seen.weight);
  const double correlation = std::tanh(
      std::max((seen.z * seen.weight - doubt + std::atanh(guess) * guess_weight) / weights, 0.0));
  const double noise = (seen.noise * seen.weight +
                        (1 - guess) * squares / static_cast<double>(periods) * guess_weight) /
                       weights;
  shared_.assign(size_, 1);
  ForEachFromOtherCycles(plant, [&](size_t t, double deviation, double cycles) {
    // A peak far beyond the noise is believed, however flat the rest of the cycle is.
    const double share =
        std::max(Reliability(correlation, cycles),
                 together * (1 - noise / cycles / (deviation * deviation + 1e-12)));
    shared_[t] = static_cast<float>(std::max(1 + share * deviation, kLeastIndex));
  });
}

void Seasonality::AddShared(Record& record, std::vector<float>& index) const {
  index = shared_;
  for (size_t t = 0; t < record.expected.size(); ++t) record.expected[t] *= index[t];
}

void Seasonality::LearnStroke(std::span<const Record> records, Stroke& stroke) const {
  std::vector<Repetition> repetitions(records.size());
  ParallelFor(records.size(), [&](size_t i) {
    repetitions[i] = RepetitionOf(Smoothed(records[i], stroke.reach), stroke.reach);
  });
  double weights = kSeasonlessWeight;
  double sum = 0;
  double squares = 0;  // Less the 1 that chance gives each.
  for (const Repetition& own : repetitions) {
    if (own.weight == 0) continue;
    const double z = std::clamp(own.z, -1.0, 1.0);
    weights += own.weight;
    sum += own.weight * z;
    squares += own.weight * z * z - 1;
  }
  stroke.usual_z = sum / weights;
  stroke.z_variance = std::max(squares / weights - stroke.usual_z * stroke.usual_z, 0.0);
}

// The item's correlation is drawn towards the other items' (empirical Bayes), unless it stands out.
void Seasonality::AddOwn(const Stroke& stroke, Record& record, std::vector<float>& index) const {
  if (stroke.reach > 1) {
    const Repetition fine = RepetitionOf(Smoothed(record, 1), 1);
    if ((fine.z - kSharpSeason) * std::sqrt(fine.weight) > 1) return;
  }
  const Record smooth = Smoothed(record, stroke.reach);
  const Repetition own = RepetitionOf(smooth, stroke.reach);
  const double apart = own.z - stroke.usual_z;
  const double belief = std::max(1 - 1 / (stroke.z_variance * own.weight + 1),
                                 1 - kStandsOut / (own.weight * apart * apart + 1e-12));
  const double correlation = std::tanh(stroke.usual_z + belief * apart);
  if (correlation <= 0) return;
  ForEachFromOtherCycles(smooth, [&](size_t t, double deviation, double cycles) {
    const double factor = std::max(1 + Reliability(correlation, cycles) * deviation, kLeastIndex);
    index[t] *= static_cast<float>(factor);
    if (t < record.expected.size()) record.expected[t] *= factor;
  });
}

Seasonality::Seasonality(const Panel& panel, int ahead)
    : length_(SeasonLength(panel.span)),
      cycle_(panel.span == Span::kWeek ? MeanDays(Span::kYear) / 7 : length_),
      size_(panel.periods + ahead) {
  if (panel.items.empty() || panel.periods < length_) return;
  std::vector<Record> records(panel.items.size(), Record(0));
  const auto for_each_record = [&](const auto& change) {
    ParallelFor(records.size(), [&](size_t i) {
      std::vector<float> index(size_);
      change(records[i], index);
    });
  };
  ParallelFor(records.size(), [&](size_t i) { records[i] = AgainstTrend(panel.items[i]); });
  LearnShared(records);
  for_each_record([this](Record& record, auto& index) { AddShared(record, index); });
  if (panel.span == Span::kWeek) {
    LearnStroke(records, strokes_.emplace_back(Stroke{.reach = kBroadReach}));
    for_each_record([this](Record& record, auto& index) { AddOwn(strokes_[0], record, index); });
  }
  LearnStroke(records, strokes_.emplace_back(Stroke{.reach = panel.span == Span::kWeek ? 1 : 0}));
}

std::vector<float> Seasonality::IndexOf(const Sales& sales) const {
  std::vector<float> index(size_, 1);
  if (shared_.empty()) return index;
  Record record = AgainstTrend(sales);
  AddShared(record, index);
  for (const Stroke& stroke : strokes_) AddOwn(stroke, record, index);
  return index;
}

}  // namespace capstock
