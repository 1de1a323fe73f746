#include "engine/model/pmf.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <numbers>
#include <numeric>
#include <utility>

#include "absl/functional/function_ref.h"
#include "capstock/v1/model.pb.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

// Unbounded distributions end where their upper tail falls below this.
constexpr double kCut = 1e-12;
// A normal distribution has under 1e-17 of its mass this many deviations below its mean.
constexpr double kNormalReach = 8.5;

// Weights of consecutive quantities from `first`, with the upper tail cut.
Pmf CutTail(int64_t first, std::vector<double> weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double tail = weights.back(); tail < kCut * total; tail += weights.back())
    weights.pop_back();
  std::vector<int64_t> quantities(weights.size());
  std::iota(quantities.begin(), quantities.end(), first);
  return {quantities, weights};
}

// A Poisson or negative binomial distribution, where P(k + 1) / P(k) = (a + b * k) / (k + 1).
// Built outwards from the mode, since P(0) underflows for a large mean.
Pmf FromRatios(double a, double b) {
  const auto ratio = [=](int64_t k) {
    return (a + b * static_cast<double>(k)) / static_cast<double>(k + 1);
  };
  const auto mode = static_cast<int64_t>(std::max((a - b) / (1 - b), 0.0));
  std::deque<double> weights = {1};
  int64_t first = mode;
  for (; first > 0 && weights.front() > 1e-30; --first) {
    weights.push_front(weights.front() / ratio(first - 1));
  }
  for (int64_t k = mode; weights.back() > 1e-17 * (1 - b); ++k) {
    weights.push_back(weights.back() * ratio(k));
  }
  return CutTail(first, {weights.begin(), weights.end()});
}

// A continuous distribution rounded to whole units. `above`(x) is P(X > x), and next to nothing
// lies outside `low` to `high`.
Pmf Rounded(double low, double high, absl::FunctionRef<double(double)> above) {
  const int64_t first = std::llround(std::max(low, 0.0));
  if (low == high) return {{first}, {1}};
  std::vector<double> weights;
  double before = 1;
  for (int64_t k = first; k <= std::llround(high); ++k) {
    const double after = above(static_cast<double>(k) + 0.5);
    weights.push_back(before - after);
    before = after;
  }
  return CutTail(first, std::move(weights));
}

// Of a Poisson, negative binomial or normal distribution; else 0.
std::pair<double, double> MeanAndSd(const v1::Distribution& distribution) {
  if (distribution.has_poisson())
    return {distribution.poisson().mean(), std::sqrt(distribution.poisson().mean())};
  const auto& form =
      distribution.has_normal() ? distribution.normal() : distribution.negative_binomial();
  return {form.mean(), form.sd()};
}

// For several threads at once, which std::lgamma is not.
double LogGamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);
}

Pmf FromWeights(const google::protobuf::Map<int32_t, double>& by_quantity) {
  std::vector<int64_t> quantities;
  std::vector<double> weights;
  for (const auto& [quantity, weight] :
       std::map<int32_t, double>(by_quantity.begin(), by_quantity.end())) {
    quantities.push_back(quantity);
    weights.push_back(weight);
  }
  return {quantities, weights};
}

Pmf Build(const v1::Distribution& distribution) {
  if (distribution.has_poisson()) return FromRatios(distribution.poisson().mean(), 0);
  if (distribution.has_negative_binomial()) {
    const double mean = distribution.negative_binomial().mean();
    const double success = mean / std::pow(distribution.negative_binomial().sd(), 2);
    return FromRatios(mean * success, 1 - success);
  }
  if (distribution.has_normal()) {
    const double mean = distribution.normal().mean();
    const double sd = distribution.normal().sd();
    return Rounded(mean - kNormalReach * sd, mean + kNormalReach * sd,
                   [=](double x) { return std::erfc((x - mean) / sd / std::numbers::sqrt2) / 2; });
  }
  if (distribution.has_exponential()) {
    const double mean = distribution.exponential().mean();
    return Rounded(0, 40 * mean, [=](double x) { return std::exp(-x / mean); });
  }
  if (distribution.has_uniform()) {
    const double low = distribution.uniform().min();
    const double high = distribution.uniform().max();
    return Rounded(low, high, [=](double x) { return std::max((high - x) / (high - low), 0.0); });
  }
  return FromWeights(distribution.pmf());
}

}  // namespace

Pmf::Pmf(const std::vector<int64_t>& quantities, const std::vector<double>& weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (size_t i = 0; i < quantities.size(); ++i) {
    if (weights[i] <= 0) continue;
    quantities_.push_back(quantities[i]);
    probabilities_.push_back(weights[i] / total);
  }
  const size_t size = quantities_.size();
  tail_.resize(size + 1);
  excess_.resize(size);
  for (size_t i = size; i-- > 0;) {
    tail_[i] = tail_[i + 1] + probabilities_[i];
    if (i + 1 == size) continue;
    const auto gap = static_cast<double>(quantities_[i + 1] - quantities_[i]);
    excess_[i] = excess_[i + 1] + gap * tail_[i + 1];
  }
  tail_[0] = 1;
}

Pmf::Pmf(const v1::Distribution& distribution) : Pmf(Build(distribution)) {}

bool Pmf::IsSketched(const v1::Distribution& distribution) {
  const auto [mean, sd] = MeanAndSd(distribution);
  return distribution.has_normal() ? sd > 16 && mean > 6 * sd
                                   : std::max(sd, sd * sd / (mean + 1e-9)) > 16;
}

// The trapezoid rule, with steps that widen from 1 near zero to an eighth of the spread.
Pmf Pmf::Sketch(const v1::Distribution& distribution) {
  if (!IsSketched(distribution)) return Pmf(distribution);
  const double mean = MeanAndSd(distribution).first;
  const double sd = MeanAndSd(distribution).second;
  const double scale = sd * sd / mean;
  const double size = mean / (scale - 1);
  const double slope = distribution.has_poisson() ? std::log(mean) : std::log1p(-1 / scale);
  const auto log_weight = [&](double k) {
    if (distribution.has_normal()) return -std::pow((k - mean) / sd, 2) / 2;
    return k * slope - LogGamma(k + 1) + (distribution.has_poisson() ? 0 : LogGamma(k + size));
  };
  const double at_mean = log_weight(std::ceil(mean));
  const auto widest = static_cast<int64_t>(std::max(sd, scale) / 8);
  const double end = std::min<double>(mean + 5 * sd + 12 * scale, 100 * kMaxQuantity);
  std::vector<int64_t> quantities;
  std::vector<double> weights;
  int64_t step = 1;
  for (auto k = static_cast<int64_t>(std::max(mean - 5.5 * sd, 0.0)); static_cast<double>(k) < end;
       k += step) {
    const int64_t before = std::exchange(step, std::clamp<int64_t>(k / 12, 1, widest));
    quantities.push_back(k);
    weights.push_back(std::exp(log_weight(static_cast<double>(k)) - at_mean) *
                      static_cast<double>(before + step));
  }
  return {quantities, weights};
}

double Pmf::EstimateSize(const v1::Distribution& distribution) {
  if (distribution.has_poisson()) return 20 + 20 * std::sqrt(distribution.poisson().mean());
  if (distribution.has_normal()) return 1 + 2 * kNormalReach * distribution.normal().sd();
  if (distribution.has_exponential()) return 1 + 28 * distribution.exponential().mean();
  if (distribution.has_uniform()) {
    return 1 + distribution.uniform().max() - distribution.uniform().min();
  }
  if (distribution.has_negative_binomial()) {
    const double sd = distribution.negative_binomial().sd();
    return 20 * sd + 28 * sd * sd / distribution.negative_binomial().mean();
  }
  return static_cast<double>(distribution.pmf().size());
}

double Pmf::Variance() const {
  const double middle = mean();
  double variance = 0;
  for (size_t i = 0; i < quantities_.size(); ++i) {
    const double deviation = static_cast<double>(quantities_[i]) - middle;
    variance += probabilities_[i] * deviation * deviation;
  }
  return variance;
}

size_t Pmf::FirstAbove(int64_t x) const {
  return std::ranges::upper_bound(quantities_, x) - quantities_.begin();
}

double Pmf::Excess(int64_t x) const {
  const size_t i = FirstAbove(x);
  if (i == quantities_.size()) return 0;
  return excess_[i] + static_cast<double>(quantities_[i] - x) * tail_[i];
}

int64_t Pmf::Exceeded(double tail) const {
  // A search without branches, which random draws would mispredict half of the time.
  size_t first = 0;
  for (size_t count = quantities_.size(); count > 1; count -= count / 2) {
    first += tail_[first + count / 2] > tail ? count / 2 : 0;
  }
  return quantities_[first];
}

std::vector<double> Pmf::OnGrid(int64_t step, int64_t last) const {
  last = std::min(last, (max() + step - 1) / step);
  std::vector<double> grid(last + 1);
  size_t i = 0;
  for (int64_t below = 0; i < quantities_.size() && quantities_[i] < last * step; ++i) {
    while (quantities_[i] >= (below + 1) * step) ++below;
    const double upper =
        static_cast<double>(quantities_[i] - below * step) / static_cast<double>(step);
    grid[below] += probabilities_[i] * (1 - upper);
    grid[below + 1] += probabilities_[i] * upper;
  }
  grid[last] += tail_[i];
  return grid;
}

}  // namespace capstock
