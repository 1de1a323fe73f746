#include "engine/item/demand.h"

#include <cmath>

namespace capstock {
namespace {

// The points reach so many standard deviations either way. The long upper tail of a lumpy demand
// falls by a factor of e with each ratio of variance to mean, and gets so many of those as well.
constexpr double kDeviationsCovered = 4.5;
constexpr double kDispersionsCovered = 8;
// A lumpy demand is often 0, so it is shifted by at most this share of its mean.
constexpr double kMostShift = 0.15;
// In units: a mean or a variance below this counts as none.
constexpr double kNextToNothing = 1e-6;

}  // namespace

Demand::Demand(const Moments& moments, double unit)
    : unit_(unit), first_(moments.mean), step_(unit), per_step_(1 / unit) {
  at_most_[0] = 1;
  left_[0] = 0;
  double mean = (moments.mean - moments.least) / unit;
  double variance = moments.variance / (unit * unit);
  if (std::min(mean, variance) < kNextToNothing) return;

  const double reach = kDeviationsCovered * std::sqrt(variance);
  const double range = std::min(mean, reach) + reach + kDispersionsCovered * variance / mean;
  const double units_a_step = std::max(range / (kMostPoints - 1), 1.0);
  // Counted in steps, a distribution of the same family would be less skewed. So it gets the ratio
  // of variance to mean that keeps the skew, and is shifted.
  const double same_skew = std::max(((2 * variance / mean - 1) / units_a_step + 1) / 2, 0.5);
  mean /= units_a_step;
  variance /= units_a_step * units_a_step;
  const double dispersion =
      variance >= 2 * mean ? std::min(same_skew, variance / ((1 - kMostShift) * mean)) : same_skew;
  const double unshifted = variance / dispersion;
  const double lowest = std::floor(std::max(unshifted - reach / units_a_step, 0.0));
  step_ = unit * units_a_step;
  per_step_ = 1 / step_;
  first_ = moments.least + (std::round((mean - unshifted) * 1e9) / 1e9 + lowest) * step_;

  // P(k + 1) / P(k) = (a + b k) / (k + 1).
  const double a = unshifted / dispersion;
  const double b = 1 - 1 / dispersion;
  double weight = 1;
  double total = 1;
  double steps = 0;  // Their sum, by weight.
  for (; size_ < kMostPoints && weight > 1e-7 * total / dispersion; ++size_) {
    const double k = lowest + size_ - 1;
    weight *= std::max(a + b * k, 0.0) / (k + 1);
    steps += weight * size_;
    at_most_[size_] = total += weight;
  }
  // The last point stands for the tail that was cut off, with the weight that restores the mean.
  const double wanted = unshifted - lowest;
  if (size_ - 1 > wanted) total += std::max(wanted * total - steps, 0.0) / (size_ - 1 - wanted);
  at_most_[size_ - 1] = total;
  const double scale = 1 / total;
  for (int i = 0; i < size_; ++i) at_most_[i] *= scale;
  for (int i = 1; i < size_; ++i) left_[i] = left_[i - 1] + at_most_[i - 1] * step_;
}

double Demand::AtMost(double stock) const {
  if (stock < first_ - kNextToNothing * unit_) return 0;
  // A point stands for the quantities up to half a step above it.
  const double at =
      std::clamp((stock - first_ - (step_ - unit_) / 2) * per_step_, 0.0, size_ - 1.0);
  const int i = static_cast<int>(at);
  return i + 1 == size_ ? 1 : at_most_[i] + (at - i) * Chance(i + 1);
}

double Demand::Quantile(double chance) const {
  return Point(static_cast<int>(
      std::lower_bound(at_most_.begin(), at_most_.begin() + size_ - 1, chance) - at_most_.begin()));
}

Demand::SliceMeans Demand::Slices(const SliceMeans& chances) const {
  SliceMeans means;
  double chance = 0;
  double below = 0;  // The mean of the lower slices together, times their chance.
  int i = 0;
  for (size_t slice = 0; slice < means.size(); ++slice) {
    chance += chances[slice];
    while (i + 1 < size_ && at_most_[i] < chance) ++i;
    const double through = chance * Point(i) - left_[i];
    means[slice] = (through - below) / chances[slice];
    below = through;
  }
  return means;
}

DemandTable::DemandTable(const Moments& moments, double unit) : unit_(static_cast<float>(unit)) {
  const Demand demand(moments, unit);
  first_ = static_cast<float>(demand.first_);
  step_ = static_cast<float>(demand.step_);
  const int last = demand.size() - 1;
  for (int i = 0; i < last; ++i) {
    at_most_[i] = static_cast<float>(demand.at_most_[i]);
    left_[i] = static_cast<float>(demand.left_[i]);
    short_[i] = static_cast<float>(demand.mean() - demand.Point(i) + demand.left_[i]);
  }
  for (int i = last; i < kStockPoints; ++i) {
    at_most_[i] = 1;
    short_[i] = 0;
    left_[i] = static_cast<float>(demand.left_[last] + (i - last) * demand.step_);
  }
}

ByStock DemandTable::PlacesOf(const ByStock& stocks, float first) const {
  const float per_step = 1 / step_;
  return Tabulate([&](int i) { return std::max((stocks[i] - first) * per_step, 0.0F); });
}

// Beyond the table, each further unit is left over. Reading that off its last stretch would magnify
// the rounding of two points.
ByStock DemandTable::Leftovers(const ByStock& stocks) const {
  const float last = first_ + step_ * (kStockPoints - 1);
  const ByStock within = Tabulate([&](int i) { return std::min(stocks[i], last); });
  const ByStock left = ValuesAt(left_, PlacesOf(within, first_));
  return Tabulate([&](int i) { return left[i] + (stocks[i] - within[i]); });
}

ByStock DemandTable::Shortfalls(const ByStock& stocks) const {
  const ByStock shortfalls = ValuesAt(short_, PlacesOf(stocks, first_));
  return Tabulate([&](int i) { return shortfalls[i] + std::max(first_ - stocks[i], 0.0F); });
}

ByStock DemandTable::StocksThatLeave(const ByStock& lefts) const {
  const ByStock within = Tabulate([&](int i) { return std::min(lefts[i], left_.back()); });
  const ByStock places = PlacesAmong(left_, within);
  return Tabulate([&](int i) { return first_ + places[i] * step_ + (lefts[i] - within[i]); });
}

ByStock DemandTable::AtMost(const ByStock& stocks) const {
  const ByStock chances = ValuesAt(at_most_, PlacesOf(stocks, first_ + (step_ - unit_) / 2));
  return Tabulate([&](int i) { return stocks[i] < first_ ? 0 : chances[i]; });
}

Moments WithCustomerOrders(const Moments& forecast, double ordered, double unit) {
  if (ordered <= 0) return forecast;
  const Demand demand(forecast, unit);
  double beyond = 0;
  double squares = 0;
  for (int i = demand.size() - 1; i >= 0 && demand.Point(i) > ordered; --i) {
    const double more = demand.Point(i) - ordered;
    beyond += demand.Chance(i) * more;
    squares += demand.Chance(i) * more * more;
  }
  return {ordered + beyond, std::max(squares - beyond * beyond, 0.0), ordered};
}

}  // namespace capstock
