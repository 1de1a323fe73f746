#include "offline/forecast/returns_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "offline/base/parallel.h"

namespace capstock {
namespace {

// The plant's share counts for as much as this many of an item's own returns.
constexpr double kPriorReturns = 2;
constexpr size_t kMostItemsWeighed = 300;
constexpr int kLearningRounds = 5;
// Before the history, an item is taken to have sold as in so many of its first periods.
constexpr size_t kFirstPeriods = 8;
// This share of sales may come back at any time.
constexpr double kStrayShare = 0.02;
// About so many lags are tried between one mean lag and twice that. The narrowest of each spreads
// over one part in kNarrowLag of it on either side.
constexpr int kLagsPerDoubling = 8;
constexpr int kNarrowLag = 9;
constexpr double kLeastChanceOfALag = 1e-4;

double SumOf(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

// `chances` times `prior`, summing to 1.
std::vector<double> Posterior(std::vector<double> chances, std::span<const double> prior) {
  std::ranges::transform(chances, prior, chances.begin(), std::multiplies());
  const double total = SumOf(chances);
  for (double& chance : chances) chance /= total;
  return chances;
}

}  // namespace

// An item's sales before the history, in it and after it.
class ReturnsModel::PastSales {
 public:
  // An unknown period sold as the one before. Before the history, the item sold as it first did.
  PastSales(const Series& series, int periods, std::span<const double> coming) : sums_{0} {
    const std::span<const double> first =
        std::span(series.demand).first(std::min<size_t>(series.demand.size(), kFirstPeriods));
    const bool sold_before = !series.periods.empty() && series.periods[0] <= 1;
    before_ = sold_before ? SumOf(first) / static_cast<double>(first.size()) : 0;
    double sold = before_;
    for (size_t i = 0; std::ssize(sums_) <= periods; sums_.push_back(sums_.back() + sold)) {
      if (i < series.periods.size() && series.periods[i] < std::ssize(sums_))
        sold = series.demand[i++];
    }
    for (const double mean : coming) sums_.push_back(sums_.back() + mean);
  }

  // The mean sales of the periods whose units come back in `period`.
  double Lagged(int period, Lag lag) const {
    return (UpTo(period - lag.least + 1) - UpTo(period - lag.most)) / (lag.most - lag.least + 1);
  }

 private:
  double UpTo(int end) const { return end >= 0 ? sums_[end] : before_ * end; }

  double before_ = 0;
  std::vector<double> sums_;
};

// What an item's own returns say, by lag.
struct ReturnsModel::Evidence {
  std::vector<double> likelihoods;  // Up to a factor.
  std::vector<double> shares;
  double dispersion = 1;
  double returns = 0;  // How many independent ones they are worth, with the prior's.
};

// Returns are taken as Poisson, but for a dispersion, with a gamma prior on the share. A period
// counts half as much as one a year later.
ReturnsModel::Evidence ReturnsModel::Weigh(const Series& series, const PastSales& sales) const {
  const std::vector<double>& returns = series.returns;
  double jumps = 0;
  for (size_t i = 1; i < returns.size(); ++i) jumps += std::pow(returns[i] - returns[i - 1], 2);
  Evidence evidence = {.dispersion = std::max(jumps / (2 * SumOf(returns) + 1), 1.0),
                       .returns = kPriorReturns};
  std::vector<double> weights(returns.size());
  for (size_t i = 0; i < returns.size(); ++i) {
    weights[i] = std::exp2(static_cast<double>(series.periods[i] - timeline_.whole) /
                           PeriodsPerYear(timeline_.span)) /
                 evidence.dispersion;
    evidence.returns += weights[i] * returns[i];
  }
  // So that one which comes back at an odd time does not rule a lag out.
  const double strays =
      kStrayShare * SumOf(series.demand) / static_cast<double>(returns.size() + 1) + 1e-3;
  for (const Lag lag : lags_) {
    double exposure = kPriorReturns / usual_share_;
    double fit = 0;
    for (size_t i = 0; i < returns.size(); ++i) {
      const double sold = sales.Lagged(series.periods[i], lag);
      exposure += weights[i] * sold;
      if (returns[i] > 0) fit += weights[i] * returns[i] * std::log(sold + strays);
    }
    evidence.likelihoods.push_back(fit - evidence.returns * std::log(exposure));
    evidence.shares.push_back(evidence.returns / exposure);
  }
  const double best = std::ranges::max(evidence.likelihoods);
  for (double& likelihood : evidence.likelihoods) likelihood = std::exp(likelihood - best);
  return evidence;
}

ReturnsModel::ReturnsModel(const Timeline& timeline, std::span<const Series> items)
    : timeline_(timeline), lags_{{0, 0}, {0, 1}} {
  for (int mean = 1; mean <= 2 * PeriodsPerYear(timeline.span);
       mean += 1 + mean / kLagsPerDoubling) {
    for (const int reach : {(mean + kNarrowLag / 2) / kNarrowLag, (mean + 1) / 2, mean}) {
      if (lags_.back().least != mean - reach || lags_.back().most != mean + reach)
        lags_.push_back({mean - reach, mean + reach});
    }
  }
  usual_chances_.assign(lags_.size(), 1);
  std::vector<const Series*> returning;
  double shares = 0;
  for (const Series& series : items) {
    const double returned = SumOf(series.returns);
    if (returned == 0 || returning.size() == kMostItemsWeighed) continue;
    returning.push_back(&series);
    shares += std::min(returned / (SumOf(series.demand) + 1), 1.0);
  }
  usual_share_ =
      std::max(shares / static_cast<double>(std::max<size_t>(returning.size(), 1)), 1e-6);
  std::vector<std::vector<double>> likelihoods(returning.size());
  ParallelFor(returning.size(), [&](size_t i) {
    likelihoods[i] = Weigh(*returning[i], PastSales(*returning[i], timeline.whole, {})).likelihoods;
  });
  // Expectation maximisation, with two items' worth spread over all the lags.
  for (int round = 0; round < kLearningRounds; ++round) {
    std::vector<double> counts(lags_.size(), 2 / static_cast<double>(lags_.size()));
    for (const std::vector<double>& own : likelihoods)
      std::ranges::transform(counts, Posterior(own, usual_chances_), counts.begin(), std::plus());
    usual_chances_ = std::move(counts);
  }
}

ReturnsModel::Returns ReturnsModel::Predict(const Series& series,
                                            std::span<const double> demand) const {
  const PastSales sales(series, timeline_.whole, demand);
  const Evidence evidence = Weigh(series, sales);
  const std::vector<double> chances = Posterior(evidence.likelihoods, usual_chances_);
  Outlook outlook = {.means = std::vector<double>(demand.size())};
  double share = 0;
  double delay = 0;
  for (size_t i = 0; i < lags_.size(); ++i) {
    if (chances[i] < kLeastChanceOfALag) continue;
    share += chances[i] * evidence.shares[i];
    delay += chances[i] * (lags_[i].least + lags_[i].most) / 2;
    for (int k = 0; k < std::ssize(demand); ++k)
      outlook.means[k] +=
          chances[i] * evidence.shares[i] * sales.Lagged(timeline_.whole + k, lags_[i]);
  }
  for (const double mean : outlook.means)
    outlook.variances.push_back(mean * (evidence.dispersion + mean / evidence.returns));
  return {std::move(outlook),
          absl::StrFormat("%s%.0f%% of sales, about %.0f %ss later",
                          SumOf(series.returns) > 0 ? "" : "none yet, and by other items' at most ",
                          100 * share, delay, Name(timeline_.span))};
}

}  // namespace capstock
