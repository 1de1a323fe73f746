// One period with normal, exponential or uniform demand (Gayon and Hassoun 2024).
#pragma once

#include "capstock/v1/model.pb.h"
#include "offline/solve/newsvendor/costs.h"

namespace capstock {

class ContinuousNewsvendor {
 public:
  // `model` has no faults, and IsContinuous.
  explicit ContinuousNewsvendor(const v1::NewsvendorModel& model);

  // The least order, from 0, that meets all demand with probability `service`.
  double OrderFor(double service) const;
  // The least root q of (overage + reward + underage) F(q) + (tax - reward) F(q - quota) =
  // underage.
  double BestOrder(double quota) const;

  NewsvendorFlows Evaluate(double order, double quota) const;
  double mean() const { return mean_; }

 private:
  double Cdf(double x) const;
  // E[max(x - demand, 0)].
  double Leftover(double x) const;

  v1::Distribution demand_;
  NewsvendorRates rates_;
  double mean_ = 0;
  double most_ = 0;  // Demand is next to never more.
};

}  // namespace capstock
