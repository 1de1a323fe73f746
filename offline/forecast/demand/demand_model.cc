#include "offline/forecast/demand/demand_model.h"

#include <algorithm>
#include <numeric>

#include "offline/base/parallel.h"
#include "offline/forecast/history/closures.h"
#include "offline/forecast/series/regression.h"

namespace capstock {
namespace {

// The regressions learn from at most so many cases, of the last two years or so many periods.
constexpr size_t kMostCases = 20'000;
constexpr int kFewestPeriodsLearnt = 36;
// The mean is learnt for each of these windows, and is interpolated between their middles.
constexpr auto kMeanWindows = std::to_array<Window>({{0, 1}, {1, 2}, {3, 4}, {7, 8}});
// A ridge holds a regression to its base until the cases bring more information than this.
constexpr double kMeanRidge = 120;
constexpr double kSpreadRidge = 10;
constexpr double kPersistenceRidge = 600;
// How far errors persist is measured over this many periods, and taken to hold for longer spans.
constexpr int kPersistencePeriods = 5;
// Cases overlap and move together, so their information is overstated, however many there are. The
// ridge therefore grows by a share of it, and by a further one over the number of items, since one
// item's cases all tell of the same few swings.
constexpr double kOverlapShare = 0.003;
constexpr double kOneItemShare = 0.3;
// The predictors for the levels are scaled up to this standard deviation, by at most this factor.
constexpr double kWantedDeviation = 0.4;
constexpr double kMostScale = 8;
// No single case may move every forecast by more than about this share, however small the plant.
constexpr double kMostInfluence = 0.02;
// While the mean is learnt, a case's variance is taken to grow by this share of its squared mean.
constexpr double kRelativeVariance = 0.2;
// An error counts as at most about so many standard deviations, or one freak order would widen
// every forecast. With a lower limit, lumpy items are planned with too little safety stock.
constexpr double kLargestError = 4;
// No regression corrects its base by more than e to this power.
constexpr double kLargestCorrection = 3.5;
// An item that is unlike any case can send the regression far off. So no forecast exceeds the
// item's highest smoothed level by more than this factor.
constexpr double kMostGrowth = 2;

// A standing order varies far less than any negative binomial. It is an item that has sold in
// nearly each of at least so many periods, with a dispersion below this.
constexpr double kStandingDispersion = 0.3;
constexpr double kStandingSelling = 0.99;
constexpr double kStandingAge = 8;
// It is planned with twice the variance that it has shown, and this share of its mean as a doubt.
constexpr double kStandingDoubt = 0.02;

// A regression's factor on its base.
double Correction(double linear) {
  return std::exp(std::clamp(linear, -kLargestCorrection, kLargestCorrection));
}

template <typename Number>
double SumOfFirst(const std::vector<Number>& values, int count) {
  return std::accumulate(values.begin(), values.begin() + count, 0.0);
}

}  // namespace

// An item at the start of a past period, with what it then went on to sell.
struct DemandModel::Case {
  std::span<const float> later;
  const float* index;  // Of those periods.
  double weight;
  ItemState state;
  MeanRow row;
};

std::vector<float> DemandModel::IndexOf(const Sales& sales) const {
  return seasonality_ ? seasonality_->IndexOf(sales) : std::vector<float>(periods_ + ahead_, 1);
}

// A case's weight halves for each year back.
std::vector<DemandModel::Case> DemandModel::Cases(
    const Panel& panel, std::span<const std::vector<float>> indexes) const {
  const int year = PeriodsPerYear(span_);
  const int first = std::max(periods_ - std::max(2 * year, kFewestPeriodsLearnt), 1);
  const size_t stride = 1 + panel.items.size() * std::max(periods_ - first, 0) / kMostCases;
  std::vector<std::vector<Case>> by_item(panel.items.size());
  ParallelFor(by_item.size(), [&](size_t i) {
    Smoother smoother(span_);
    for (int t = 0; t < periods_; ++t) {
      if (closed_[t]) continue;
      if (t >= first && (i + t) % stride == 0 && smoother.has_sold()) {
        const ItemState state = smoother.State();
        by_item[i].push_back({std::span(panel.items[i]).subspan(t), &indexes[i][t],
                              std::exp2(static_cast<double>(t - periods_) / year), state,
                              MeanPredictors(state)});
      }
      smoother.Add(panel.items[i][t], indexes[i][t]);
    }
  });
  std::vector<Case> cases;
  cases.reserve(kMostCases);
  for (const std::vector<Case>& own : by_item) cases.insert(cases.end(), own.begin(), own.end());
  return cases;
}

// Each predictor is taken from its median. One that is the same for all, as the size is in a plant
// of one item, then says nothing. The smoothed levels of steady items lie close together, so those
// predictors are also scaled up, or the ridge would hide the trend that they show.
void DemandModel::Standardise(std::span<Case> cases) {
  row_scales_.fill(1);
  std::vector<float> values(cases.size());
  const auto median = values.begin() + std::ssize(values) / 2;
  for (size_t j = 1; j < usual_row_.size() && !cases.empty(); ++j) {
    std::ranges::transform(cases, values.begin(), [j](const Case& one) { return one.row[j]; });
    std::ranges::nth_element(values, median);
    usual_row_[j] = *median;
    if (j > kMemoryCount) continue;
    double squares = 1e-9;
    for (const float value : values) squares += std::pow(value - *median, 2);
    const double deviation = std::sqrt(squares / static_cast<double>(values.size()));
    row_scales_[j] = static_cast<float>(std::clamp(kWantedDeviation / deviation, 1.0, kMostScale));
  }
  for (Case& one : cases) one.row = Standardised(one.row);
}

MeanRow DemandModel::Standardised(MeanRow row) const {
  for (size_t j = 0; j < row.size(); ++j) row[j] = (row[j] - usual_row_[j]) * row_scales_[j];
  return row;
}

// By quasi-likelihood, with a variance that grows with the item's dispersion and with its mean.
DemandModel::Coefficients DemandModel::LearnMean(std::span<const Case> cases, Window window) const {
  struct Outcome {
    double Weight(double mean) const { return weight / (dispersion + kRelativeVariance * mean); }

    double demand, base, weight, dispersion;
  };
  std::vector<float> rows;
  std::vector<Outcome> outcomes;
  double information = 0;
  for (const Case& one : cases) {
    if (std::ssize(one.later) < window.end()) continue;
    double demand = 0;
    double index = 0;
    for (int k = window.first; k < window.end(); ++k) {
      if (!Known(one.later[k]) || closed_[periods_ - one.later.size() + k]) continue;
      demand += one.later[k];
      index += one.index[k];
    }
    if (index == 0) continue;
    rows.insert(rows.end(), one.row.begin(), one.row.end());
    const Outcome& outcome = outcomes.emplace_back(
        Outcome{demand, BaseLevel(one.state) * index, one.weight / std::sqrt(window.count),
                std::sqrt(std::max(one.state.dispersion, 1.0))});
    information += outcome.Weight(outcome.base) * outcome.base;
  }
  const double ridge = kMeanRidge + (kOverlapShare + kOneItemShare / items_) * information;
  const double most = kMostInfluence * (ridge + information);
  return FitRidge(rows, MeanRow().size(), ridge, [&](size_t i, double linear) {
    const Outcome& outcome = outcomes[i];
    const double mean = outcome.base * Correction(linear);
    const double weight = outcome.Weight(mean);
    return Score{std::clamp(weight * (outcome.demand - mean), -most, most), weight * mean};
  });
}

void DemandModel::FillMeans(double base, const MeanRow& row, const float* index,
                            std::span<double> means) const {
  double level = 0;
  double middle = -1;
  int k = 0;
  for (size_t i = 0; i < means_.size() && k < std::ssize(means); ++i) {
    const double next_level = base * Correction(LinearPredictor(means_[i], row.data()));
    const double next_middle = kMeanWindows[i].first + (kMeanWindows[i].count - 1) / 2.0;
    for (; k < std::ssize(means) && k <= next_middle; ++k)
      means[k] = std::lerp(level, next_level, (k - middle) / (next_middle - middle)) * index[k];
    level = next_level;
    middle = next_middle;
  }
  for (; k < std::ssize(means); ++k) means[k] = level * index[k];
}

// By the squared errors of the demand in so many `periods`, about the mean that was learnt. A
// negative binomial's likelihood would take a lumpy item's many zeros for the sign of a long tail,
// and so double its variance.
//
// One period gives a coefficient for each predictor. Several give only one number, by which the
// errors of the whole plant persist more or less than the base assumes.
DemandModel::Coefficients DemandModel::LearnSpread(std::span<const Case> cases, int periods) const {
  struct Outcome {
    double demand, mean, excess, weight;
  };
  const size_t width = periods == 1 ? SpreadRow().size() : 1;
  std::vector<float> rows;
  std::vector<Outcome> outcomes;
  std::vector<double> means(periods);
  for (const Case& one : cases) {
    if (std::ssize(one.later) < periods || !std::ranges::all_of(one.later.first(periods), Known))
      continue;
    FillMeans(BaseLevel(one.state), one.row, one.index, means);
    const double mean = SumOfFirst(means, periods) + 1e-6;
    const SpreadRow row = SpreadPredictors(
        one.state, mean / periods, std::accumulate(one.index, one.index + periods, 0.0) / periods);
    rows.insert(rows.end(), row.begin(), row.begin() + static_cast<ptrdiff_t>(width));
    outcomes.push_back(
        {std::accumulate(one.later.begin(), one.later.begin() + periods, 0.0), mean,
         BaseExcess(one.state, mean, periods) * Correction(LinearPredictor(spread_, row.data())),
         one.weight});
  }
  return FitRidge(
      rows, width, periods == 1 ? kSpreadRidge : kPersistenceRidge, [&](size_t i, double linear) {
        const auto [demand, mean, base, weight] = outcomes[i];
        const double excess = base * Correction(linear);
        const double share = excess / (mean + excess);
        const double square = (demand - mean) * (demand - mean) / (mean + excess);
        const double slope = std::min(share * (square - 1), kLargestError * kLargestError - 1) / 2;
        // This is only near the curvature, which sets how fast scoring ends, and not where.
        constexpr double kUsualCurvature = 0.4;
        const double curvature = std::max(slope, 0.0) / 2 + kUsualCurvature * share * share;
        return Score{weight * slope, weight * curvature};
      });
}

DemandModel::DemandModel(const Panel& panel, int ahead, bool seasons)
    : span_(panel.span),
      periods_(panel.periods),
      ahead_(ahead),
      items_(std::max(static_cast<double>(panel.items.size()), 1.0)),
      closed_(ClosedPeriods(panel)),
      means_(kMeanWindows.size()) {
  if (seasons) seasonality_.emplace(panel, ahead);
  std::vector<std::vector<float>> indexes(panel.items.size());
  ParallelFor(indexes.size(), [&](size_t i) { indexes[i] = IndexOf(panel.items[i]); });
  std::vector<Case> cases = Cases(panel, indexes);
  Standardise(cases);
  ParallelFor(means_.size(), [&](size_t i) { means_[i] = LearnMean(cases, kMeanWindows[i]); });
  spread_ = LearnSpread(cases, 1);
  persistence_ = LearnSpread(cases, kPersistencePeriods)[0];
}

Prediction DemandModel::Predict(const Sales& sales) const {
  const std::vector<float> index = IndexOf(sales);
  Smoother smoother(span_);
  for (int t = 0; t < periods_; ++t) {
    if (!closed_[t]) smoother.Add(sales[t], index[t]);
  }
  Prediction prediction = {.means = std::vector<double>(ahead_),
                           .index = {index.begin() + periods_, index.end()},
                           .state = smoother.State()};
  FillMeans(BaseLevel(prediction.state), Standardised(MeanPredictors(prediction.state)),
            prediction.index.data(), prediction.means);
  const double most = kMostGrowth * std::ranges::max(prediction.state.levels);
  for (int k = 0; k < ahead_; ++k)
    prediction.means[k] = std::min(prediction.means[k], most * prediction.index[k]);
  return prediction;
}

double DemandModel::Variance(const Prediction& prediction, int periods, bool can_catch_up) const {
  const ItemState& state = prediction.state;
  const double mean = SumOfFirst(prediction.means, periods);
  if (state.dispersion < kStandingDispersion && state.selling > kStandingSelling &&
      state.age >= kStandingAge)
    return 2 * state.dispersion * mean + std::pow(kStandingDoubt * mean, 2);
  const SpreadRow row =
      SpreadPredictors(state, mean / periods, SumOfFirst(prediction.index, periods) / periods);
  // A persistence above the usual one comes from shifts of level. The next night's forecast follows
  // those, so stock held against them costs more than it saves, unless hours are limited.
  const double persisting = (can_catch_up ? std::min(persistence_, 0.0) : persistence_) *
                            std::min(std::log(periods) / std::log(kPersistencePeriods), 1.0);
  return mean + BaseExcess(state, mean, periods) *
                    Correction(LinearPredictor(spread_, row.data()) + persisting);
}

}  // namespace capstock
