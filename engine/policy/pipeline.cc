#include "engine/policy/pipeline.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/policy/fixed.h"

namespace capstock {
namespace {

// Two slices of a period's demand, which every 64-bit processor works on as one number.
using Pair = double __attribute__((vector_size(2 * sizeof(double))));
using Slices = std::array<Pair, Pipeline::kSliceChances.size() / 2>;

double SumOf(const Slices& all) {
  const Pair sum = (all[0] + all[1]) + (all[2] + all[3]);
  return sum[0] + sum[1];
}

// The stock on hand that would leave `left`.
double StockThatLeaves(const Pipeline::Leftovers& curve, double left) {
  uint32_t passed = 0;
  for (const float knot : curve.left) passed += knot <= static_cast<float>(left) ? 1 : 0;
  if (passed == 0) return curve.first;
  const double below = curve.left[passed - 1];
  const double stock = curve.first + static_cast<double>(passed - 1) * curve.spacing;
  if (passed == curve.left.size()) return stock + left - below;
  return stock + curve.spacing * (left - below) / (curve.left[passed] - below);
}

}  // namespace

bool Pipeline::Valid(uint32_t periods) const {
  const auto within = [](double value, double least, double most) {
    return value >= least && value <= most;  // Which NaN is not.
  };
  constexpr double kMost = 1e3 * kMaxQuantity;
  const auto sound_demand = [&](const Demand& demand) {
    return within(demand.mean, 0, kMost) && within(demand.variance, 0, kMost * kMost) &&
           std::ranges::all_of(demand.shape, [&](float slice) { return within(slice, -10, 10); });
  };
  const auto sound_curve = [&](const Leftovers& curve) {
    return within(curve.first, 0, kMost) && within(curve.spacing, 1, kMost) &&
           std::ranges::all_of(curve.left, [&](float left) { return within(left, 0, kMost); }) &&
           std::ranges::is_sorted(curve.left);
  };
  return lead_time >= 1 && lead_time <= kMaxLeadTime && within(max_backlog, 0, kMost) &&
         !demands.empty() && leftovers.size() == periods &&
         std::ranges::all_of(demands, sound_demand) && std::ranges::all_of(leftovers, sound_curve);
}

// Carries the stock's mean and variance from period to period. Its variance is added to the
// demand's, since only their difference matters.
double Pipeline::EquivalentStock(uint32_t period, double on_hand, std::span<const double> due,
                                 double with_order) const {
  due = due.first(std::min<size_t>(due.size(), lead_time - 1));
  const double position = on_hand + std::accumulate(due.begin(), due.end(), 0.0) + with_order;
  if (position == on_hand) return on_hand;

  double mean = on_hand + max_backlog;
  double variance = 0;
  size_t at = period < demands.size() ? period : period % demands.size();
  for (uint32_t k = 0; k < lead_time; ++k, at = at + 1 < demands.size() ? at + 1 : 0) {
    if (k > 0 && k <= due.size()) mean += due[k - 1];
    const Demand& demand = demands[at];
    const double spare = mean - demand.mean;
    const double deviation = std::sqrt(demand.variance + variance);
    Slices lefts, squares;
    for (size_t i = 0; i < lefts.size(); ++i) {
      const Pair rest = spare - deviation * Pair{demand.shape[2 * i], demand.shape[2 * i + 1]};
      lefts[i] = Pair{kSliceChances[2 * i], kSliceChances[2 * i + 1]} * (rest > 0 ? rest : Pair{});
      squares[i] = lefts[i] * rest;
    }
    mean = SumOf(lefts);
    variance = std::max(SumOf(squares) - mean * mean, 0.0);
  }
  return std::max(StockThatLeaves(leftovers[period], mean + with_order) - max_backlog, position);
}

}  // namespace capstock
