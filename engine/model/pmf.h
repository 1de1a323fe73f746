// A distribution over whole units.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace capstock {
namespace v1 {
class Distribution;
}

class Pmf {
 public:
  // The most quantities that one distribution may spread over.
  static constexpr double kMaxSize = 5e6;

  // Always 0.
  Pmf() : Pmf({0}, {1}) {}
  // `quantities` ascend. `weights` are not negative, and are divided by their sum.
  Pmf(const std::vector<int64_t>& quantities, const std::vector<double>& weights);
  // `distribution` has passed CheckWholeUnits.
  explicit Pmf(const v1::Distribution& distribution);
  // The same, but a wide Poisson, negative binomial or normal distribution is taken at only a few
  // hundred quantities, whatever its size. Its mean and spread stay within 0.2%.
  static Pmf Sketch(const v1::Distribution& distribution);
  static bool IsSketched(const v1::Distribution& distribution);

  // About how many quantities Pmf(distribution) would have, without building it.
  static double EstimateSize(const v1::Distribution& distribution);

  // The quantities that can occur, ascending, and the probability of each.
  std::span<const int64_t> quantities() const { return quantities_; }
  std::span<const double> probabilities() const { return probabilities_; }
  int64_t max() const { return quantities_.back(); }
  double mean() const { return Excess(0); }
  double Variance() const;

  // P(X > x).
  double Above(int64_t x) const { return tail_[FirstAbove(x)]; }
  // E[max(X - x, 0)].
  double Excess(int64_t x) const;
  // The least x with P(X > x) <= `tail`. For a uniform `tail` in [0, 1), a random draw.
  int64_t Exceeded(double tail) const;

  // The probabilities of 0, 1, 2... steps of `step` units, where a quantity between two steps is
  // split between them so as to keep the mean. Everything from `last` steps up counts as `last`.
  std::vector<double> OnGrid(int64_t step, int64_t last) const;

 private:
  size_t FirstAbove(int64_t x) const;

  std::vector<int64_t> quantities_;
  std::vector<double> probabilities_;
  std::vector<double> tail_;    // [i] = P(X >= quantities_[i]), and then a 0.
  std::vector<double> excess_;  // [i] = Excess(quantities_[i]).
};

}  // namespace capstock
