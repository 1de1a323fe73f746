// The distribution of an item's demand over one or more periods, built from its mean and variance.
#pragma once

#include <algorithm>
#include <array>

#include "engine/item/by_stock.h"

namespace capstock {

// Those of independent periods add up.
struct Moments {
  Moments& operator+=(const Moments& other) {
    mean += other.mean;
    variance += other.variance;
    least += other.least;
    return *this;
  }

  double mean = 0;
  double variance = 0;
  double least = 0;  // The part of the mean that customers have already ordered.
};

// A negative binomial or Poisson distribution, or a binomial one where the variance is below the
// mean. All three follow one recursion (the Katz family). A narrow distribution is exact. A wide
// one is taken at evenly spaced points that keep its mean, its variance and roughly its skew.
//
// It takes under a microsecond to build, and never allocates.
class Demand {
 public:
  // One fewer than a table by stock has, so that the table's last stretch is beyond all demand.
  static constexpr int kMostPoints = kStockPoints - 1;
  // The chances of the slices that Slices() cuts it into, from the lowest.
  static constexpr std::array kSliceChances = {0.08, 0.17, 0.25, 0.25, 0.15, 0.07, 0.025, 0.005};
  using SliceMeans = std::array<double, kSliceChances.size()>;

  // Demand comes in multiples of `unit`.
  Demand(const Moments& moments, double unit);

  int size() const { return size_; }
  double Point(int i) const { return first_ + i * step_; }
  double Chance(int i) const { return at_most_[i] - (i > 0 ? at_most_[i - 1] : 0); }
  double mean() const { return Point(size_ - 1) - left_[size_ - 1]; }

  // The mean of the units that it leaves of `stock`, and of the units that it is short by.
  double Leftover(double stock) const {
    if (stock <= first_) return 0;
    const int i = static_cast<int>(std::min((stock - first_) * per_step_, size_ - 1.0));
    return left_[i] + (stock - Point(i)) * at_most_[i];
  }
  double Shortfall(double stock) const { return std::max(mean() - stock + Leftover(stock), 0.0); }
  // The chance that `stock` meets it in full.
  double AtMost(double stock) const;
  // The least stock that meets it in full with that chance.
  double Quantile(double chance) const;
  // The mean of each slice, where those have such `chances`.
  SliceMeans Slices(const SliceMeans& chances = kSliceChances) const;

 private:
  friend class DemandTable;

  double unit_;
  double first_;
  double step_;
  double per_step_;
  int size_ = 1;
  // By point: the chance of that demand or less, and the Leftover of that stock.
  std::array<double, kMostPoints> at_most_;
  std::array<double, kMostPoints> left_;
};

// A demand, laid out to be asked about a whole table of stocks at once.
class DemandTable {
 public:
  DemandTable(const Moments& moments, double unit);

  // These are as in Demand.
  ByStock Leftovers(const ByStock& stocks) const;
  ByStock Shortfalls(const ByStock& stocks) const;
  ByStock AtMost(const ByStock& stocks) const;
  // The inverse of Leftovers.
  ByStock StocksThatLeave(const ByStock& lefts) const;

 private:
  // The places of `stocks` among the demand's points, if the first of those were `first`.
  ByStock PlacesOf(const ByStock& stocks, float first) const;

  float first_ = 0;
  float step_ = 1;
  float unit_ = 1;
  ByStock at_most_;
  ByStock left_;
  ByStock short_;
};

// The moments of a demand that is at least `ordered`. Customer orders consume the forecast: those
// below it are part of it, and are not added to it.
Moments WithCustomerOrders(const Moments& forecast, double ordered, double unit);

}  // namespace capstock
