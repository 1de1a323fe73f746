#include "offline/solve/newsvendor/continuous.h"

#include <algorithm>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/tools/roots.hpp>
#include <cmath>

namespace capstock {
namespace {

// The least x from 0 to `high` at which `reached`, which never turns false again, is true.
template <typename Predicate>
double Least(double high, const Predicate& reached) {
  if (reached(0.0)) return 0;
  if (!reached(high)) return high;
  const auto sign = [&reached](double x) { return reached(x) ? 1.0 : -1.0; };
  return boost::math::tools::bisect(sign, 0.0, high, boost::math::tools::eps_tolerance<double>())
      .second;
}

}  // namespace

ContinuousNewsvendor::ContinuousNewsvendor(const v1::NewsvendorModel& model)
    : demand_(model.demand()), rates_(NewsvendorRates::Of(model)) {
  if (demand_.has_normal()) {
    mean_ = demand_.normal().mean();
    most_ = mean_ + 7 * demand_.normal().sd();
  } else if (demand_.has_exponential()) {
    mean_ = demand_.exponential().mean();
    most_ = 28 * mean_;
  } else {
    mean_ = (demand_.uniform().min() + demand_.uniform().max()) / 2;
    most_ = demand_.uniform().max();
  }
}

double ContinuousNewsvendor::Cdf(double x) const {
  if (most_ == mean_) return x >= mean_ ? 1 : 0;
  if (demand_.has_normal()) return cdf(boost::math::normal(mean_, demand_.normal().sd()), x);
  if (demand_.has_exponential()) return -std::expm1(-std::max(x, 0.0) / mean_);
  return std::clamp((x - demand_.uniform().min()) / (most_ - demand_.uniform().min()), 0.0, 1.0);
}

double ContinuousNewsvendor::Leftover(double x) const {
  if (most_ == mean_) return std::max(x - mean_, 0.0);
  if (demand_.has_normal()) {
    const double sd = demand_.normal().sd();
    return (x - mean_) * Cdf(x) + sd * sd * pdf(boost::math::normal(mean_, sd), x);
  }
  if (demand_.has_exponential()) return std::max(x, 0.0) - mean_ * Cdf(x);
  return x >= most_ ? x - mean_ : Cdf(x) * (x - demand_.uniform().min()) / 2;
}

double ContinuousNewsvendor::OrderFor(double service) const {
  return Least(most_, [&](double order) { return Cdf(order) >= service; });
}

double ContinuousNewsvendor::BestOrder(double quota) const {
  const auto [overage, underage, tax, reward] = rates_;
  const double within = overage + reward + underage;
  const double beyond = tax - reward;
  return Least(most_, [&](double order) {
    return within * Cdf(order) + beyond * Cdf(order - quota) >= rates_.underage;
  });
}

NewsvendorFlows ContinuousNewsvendor::Evaluate(double order, double quota) const {
  const double waste = Leftover(order);
  const double beyond = Leftover(order - quota);
  return {.waste = waste,
          .beyond_quota = beyond,
          .unused_quota = quota - waste + beyond,
          .shortage = mean_ - order + waste};
}

}  // namespace capstock
