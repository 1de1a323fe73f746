#include "offline/forecast/drivers/driver_fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "offline/base/parallel.h"
#include "offline/forecast/series/regression.h"

namespace capstock {
namespace {

using Equations = DriverFit::Equations;

// By Span: how many periods on either side make up an item's level at the time.
constexpr std::array kLevelReach = {45.0, 13.0, 4.0};
// The item's mean counts in that level as so many periods, which matters only to slow items.
constexpr double kWeightOfTheMean = 0.5;
// An error counts as at most so many standard deviations, or a bulk order would pass for an effect.
constexpr double kLargestErrorCounted = 4;
constexpr double kLeastNoise = 0.002;
// No step changes a period's factor by more than e to this power.
constexpr double kLongestStepInLogs = 1;
// The variance of the coefficients before any have been seen, and the least that is believed.
constexpr double kVagueVariance = 4;
constexpr double kLeastVariance = 1e-4;
// The items' coefficients follow Student's t with so many degrees of freedom, so that one item
// with a strong effect keeps it among thousands without.
constexpr double kTailDegrees = 4;
constexpr int kPriorRounds = 4;
// Consecutive periods share their errors, so so many stay together in a fold.
constexpr size_t kPeriodsInABlock = 2;
// A driver stays if it raises the log-likelihood of unseen periods by this much, and by so many
// standard errors of that gain between the folds.
constexpr double kLeastGain = 3;
constexpr double kLeastGainInErrors = 1.3;

using FoldGains = std::array<double, DriverFit::kFolds>;

// For each period, the sums of `values` over all the others, each weighted by `keep` to the power
// of its distance. There are `width` values in a period.
std::vector<double> SumsAround(std::span<const double> values, size_t width, double keep) {
  std::vector<double> sums(values.size());
  for (size_t i = width; i < values.size(); ++i)
    sums[i] = keep * (sums[i - width] + values[i - width]);
  std::vector<double> later(width);
  for (size_t end = values.size(); end > 0; end -= width) {
    for (size_t j = 0; j < width; ++j) {
      sums[end - width + j] += later[j];
      later[j] = keep * (later[j] + values[end - width + j]);
    }
  }
  return sums;
}

// The variance that an item's coefficient is given: larger where it already lies far out.
double OwnVariance(const DriverFit& item, const DriverPrior& prior, size_t j) {
  const double apart = item.coefficients[j] - prior.means[j];
  return (kTailDegrees * prior.variances[j] + apart * apart + item.doubts[j]) / (kTailDegrees + 1);
}

// Adds `weight` times the equations of the drivers `used` to the lower triangle of `matrix` and to
// `sums`. They are those of the periods outside `fold`, or of all if there is no such fold.
void AddOutside(const DriverFit& item, size_t fold, std::span<const size_t> used, double weight,
                std::vector<double>& matrix, std::vector<double>& sums) {
  const size_t width = item.values.width;
  const double left_out = fold < DriverFit::kFolds ? 1 : 0;
  const Equations& unseen = item.folds[fold % DriverFit::kFolds];
  for (size_t a = 0; a < used.size(); ++a) {
    sums[a] += weight * (item.all.sums[used[a]] - left_out * unseen.sums[used[a]]);
    for (size_t b = 0; b <= a; ++b) {
      const size_t at = used[a] * width + used[b];
      matrix[a * used.size() + b] +=
          weight * (item.all.information[at] - left_out * unseen.information[at]);
    }
  }
}

// The coefficients that the periods outside `fold` give with a prior of these `means`. Only the
// drivers `used` get one, and the others' are 0.
std::vector<double> Shrunk(const DriverFit& item, size_t fold, const DriverPrior& prior,
                           std::span<const double> means, std::span<const size_t> used) {
  std::vector<double> matrix(used.size() * used.size());
  std::vector<double> solution(used.size());
  AddOutside(item, fold, used, 1, matrix, solution);
  for (size_t a = 0; a < used.size(); ++a) {
    const double precision = 1 / OwnVariance(item, prior, used[a]);
    matrix[a * used.size() + a] += precision;
    solution[a] += precision * means[used[a]];
  }
  SolvePositiveDefinite(std::move(matrix), solution);
  std::vector<double> coefficients(item.values.width);
  for (size_t a = 0; a < used.size(); ++a) coefficients[used[a]] = solution[a];
  return coefficients;
}

// The means of the items' coefficients, from the periods outside `fold`. An item counts for no more
// than the spread between the items allows.
std::vector<double> CommonMeans(std::span<const DriverFit> items, const DriverPrior& prior,
                                std::span<const size_t> used, size_t fold) {
  const size_t width = prior.means.size();
  std::vector<double> matrix(used.size() * used.size());
  std::vector<double> solution(used.size());
  for (size_t a = 0; a < used.size(); ++a) matrix[a * used.size() + a] = 1 / kVagueVariance;
  for (const DriverFit& item : items) {
    double weight = HUGE_VAL;
    for (const size_t j : used) {
      const size_t at = j * width + j;
      const double information = item.all.information[at] -
                                 (fold < DriverFit::kFolds ? item.folds[fold].information[at] : 0);
      weight = std::min(weight, 1 / (1 + information * OwnVariance(item, prior, j)));
    }
    AddOutside(item, fold, used, weight, matrix, solution);
  }
  SolvePositiveDefinite(std::move(matrix), solution);
  std::vector<double> means(width);
  for (size_t a = 0; a < used.size(); ++a) means[used[a]] = solution[a];
  return means;
}

std::vector<size_t> AllDrivers(size_t width) {
  std::vector<size_t> all(width);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

// The variance between the items of one coefficient, by MacKay's update: each item counts as far
// as its own history, and not the prior, has settled the coefficient.
double VarianceBetween(std::span<const DriverFit> items, const DriverPrior& prior, size_t j) {
  double squares = kLeastVariance;
  double settled = 1e-3;
  for (const DriverFit& item : items) {
    const double own = OwnVariance(item, prior, j);
    squares += prior.variances[j] / own * std::pow(item.coefficients[j] - prior.means[j], 2);
    settled += std::max(1 - item.doubts[j] / own, 0.0);
  }
  return std::clamp(squares / settled, kLeastVariance, kVagueVariance);
}

// By fold: the log-likelihood of its periods under what the other folds teach of the drivers
// `used`, beside that under no drivers at all.
FoldGains GainsOnUnseen(std::span<const DriverFit> items, const DriverPrior& prior,
                        std::span<const size_t> used) {
  FoldGains gains{};
  const size_t width = prior.means.size();
  ParallelFor(gains.size(), [&](size_t fold) {
    const std::vector<double> means = CommonMeans(items, prior, used, fold);
    for (const DriverFit& item : items) {
      const Equations& unseen = item.folds[fold];
      const std::vector<double> learnt = Shrunk(item, fold, prior, means, used);
      for (const size_t j : used) {
        const double fitted =
            std::inner_product(learnt.begin(), learnt.end(), &unseen.information[j * width], 0.0);
        gains[fold] += learnt[j] * (unseen.sums[j] - fitted / 2);
      }
    }
  });
  return gains;
}

// What some drivers add, as a share of what they must add to stay.
double MarginOf(const FoldGains& with, const FoldGains& without) {
  double gain = 0;
  double squares = 1e-12;
  for (size_t fold = 0; fold < with.size(); ++fold) {
    gain += with[fold] - without[fold];
    squares += std::pow(with[fold] - without[fold], 2);
  }
  return gain / std::max(kLeastGain, kLeastGainInErrors * std::sqrt(squares));
}

}  // namespace

DriverPrior DriverPrior::Vague(size_t width) {
  return {std::vector<double>(width), std::vector<double>(width, kVagueVariance)};
}

void DriverFit::Equations::Add(const Equations& other) {
  for (size_t i = 0; i < information.size(); ++i) information[i] += other.information[i];
  for (size_t i = 0; i < sums.size(); ++i) sums[i] += other.sums[i];
}

DriverFit::DriverFit(Sales own_sales, DriverValues own_values, Span span)
    : sales(std::move(own_sales)),
      values(std::move(own_values)),
      keep(1 - 1 / kLevelReach[static_cast<size_t>(span)]),
      coefficients(values.width),
      doubts(values.width) {}

double DriverFit::LogFactor(size_t period) const {
  return LinearPredictor(coefficients, values.In(period));
}

// Each period is set against the item's level in the periods around it, and each driver against
// its mean there. So a trend or a broad season does not pass for an effect.
void DriverFit::Linearise() {
  const size_t width = values.width;
  all = {std::vector<double>(width * width), std::vector<double>(width)};
  folds.fill(all);
  std::vector<double> factors(sales.size());
  double sold = 0;
  double exposure = 0;
  for (size_t t = 0; t < sales.size(); ++t) {
    if (!Known(sales[t])) continue;
    factors[t] = std::exp(LogFactor(t));
    sold += sales[t];
    exposure += factors[t];
  }
  if (sold == 0) return;
  const double usual = sold / exposure;
  // For each period: its sales, its factor, and its factor times each driver.
  const size_t stride = width + 2;
  std::vector<double> terms(sales.size() * stride);
  for (size_t t = 0; t < sales.size(); ++t) {
    if (!Known(sales[t])) continue;
    const double weight = (1 + noise * usual) / (1 + noise * usual * factors[t]);
    double* const own = &terms[t * stride];
    own[0] = weight * sales[t];
    own[1] = weight * factors[t];
    for (size_t j = 0; j < width; ++j) own[j + 2] = own[1] * values.In(t)[j];
  }
  const std::vector<double> around = SumsAround(terms, stride, keep);

  std::vector<double> row(width);
  double excess = 0;
  double weights = 0;
  for (size_t t = 0; t < sales.size(); ++t) {
    const double* const near = &around[t * stride];
    if (!Known(sales[t]) || near[1] < 1e-9) continue;
    const double mean =
        factors[t] * (near[0] + kWeightOfTheMean * usual) / (near[1] + kWeightOfTheMean);
    const double weight = mean / (1 + noise * mean);  // One over the variance of the error.
    const double error = std::min(sales[t] / mean - 1, kLargestErrorCounted / std::sqrt(weight));
    for (size_t j = 0; j < width; ++j) row[j] = values.In(t)[j] - near[j + 2] / near[1];
    const double linear = std::inner_product(row.begin(), row.end(), coefficients.begin(), 0.0);
    Equations& fold = folds[t / kPeriodsInABlock % kFolds];
    for (size_t j = 0; j < width; ++j) {
      fold.sums[j] += weight * row[j] * (linear + error);
      const double weighted = weight * row[j];
      double* const sums = &fold.information[j * width];
      for (size_t k = 0; k <= j; ++k) sums[k] += weighted * row[k];
    }
    excess += weight * weight * (error * error - 1 / mean);
    weights += weight * weight;
  }
  for (Equations& fold : folds) {
    for (size_t j = 0; j < width; ++j) {
      for (size_t k = 0; k < j; ++k)
        fold.information[k * width + j] = fold.information[j * width + k];
    }
    all.Add(fold);
  }
  if (weights > 0) noise = std::max(excess / weights, kLeastNoise);
}

void DriverFit::Step(const DriverPrior& prior) {
  const size_t width = values.width;
  std::vector<double> move = Shrunk(*this, kFolds, prior, prior.means, AllDrivers(width));
  for (size_t j = 0; j < width; ++j) {
    doubts[j] = 1 / (all.information[j * width + j] + 1 / OwnVariance(*this, prior, j));
    move[j] -= coefficients[j];
  }
  double longest = kLongestStepInLogs;
  for (size_t t = 0; t < sales.size(); ++t)
    longest = std::max(longest, std::abs(LinearPredictor(move, values.In(t))));
  for (size_t j = 0; j < width; ++j) coefficients[j] += move[j] * kLongestStepInLogs / longest;
}

DriverPrior FitTogether(std::span<DriverFit> items) {
  const size_t width = items[0].values.width;
  DriverPrior prior = DriverPrior::Vague(width);
  for (int step = 0; step < DriverFit::kSteps; ++step) {
    ParallelFor(items.size(), [&](size_t i) { items[i].Linearise(); });
    for (int round = 0; round < kPriorRounds; ++round) {
      prior.means = CommonMeans(items, prior, AllDrivers(width), DriverFit::kFolds);
      ParallelFor(items.size(), [&](size_t i) { items[i].Step(prior); });
      for (size_t j = 0; j < width; ++j) prior.variances[j] = VarianceBetween(items, prior, j);
    }
  }
  ParallelFor(items.size(), [&](size_t i) { items[i].Linearise(); });
  return prior;
}

double MarginOfLastDriver(std::span<const DriverFit> items, const DriverPrior& prior) {
  const std::vector<size_t> all = AllDrivers(prior.means.size());
  return MarginOf(GainsOnUnseen(items, prior, all),
                  GainsOnUnseen(items, prior, std::span(all).first(all.size() - 1)));
}

// The weakest goes first, so that of two drivers which say the same, one stays.
std::vector<size_t> HelpfulDrivers(std::span<const DriverFit> items, const DriverPrior& prior) {
  std::vector<size_t> used = AllDrivers(prior.means.size());
  while (!used.empty()) {
    const auto with = GainsOnUnseen(items, prior, used);
    std::vector<double> margins;
    for (const size_t driver : used) {
      std::vector<size_t> others = used;
      std::erase(others, driver);
      margins.push_back(MarginOf(with, GainsOnUnseen(items, prior, others)));
    }
    const auto weakest = std::ranges::min_element(margins);
    if (*weakest >= 1) break;
    used.erase(used.begin() + (weakest - margins.begin()));
  }
  return used;
}

}  // namespace capstock
