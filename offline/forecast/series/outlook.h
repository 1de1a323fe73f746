// An item's demand, or its returns, in each coming period.
#pragma once

#include <optional>
#include <vector>

#include "capstock/v1/model.pb.h"

namespace capstock {

// From the first period after the history's last whole one, for at least a year.
struct Outlook {
  std::vector<double> means;
  // The solver takes periods as independent, and errors persist. So these are wide enough that
  // their sum over the time an order must cover is the variance measured for that time.
  std::vector<double> variances;
  std::optional<int> periods_left;  // Before the item ends, if that is among these.
  // The step in which the item is counted, such as 0.01 kg. The figures are in the plant's units.
  double unit = 1;

  // Sets the unit, and turns figures that count such steps into the plant's units.
  void FromSteps(double step);
  // In steps of the unit, as for DistributionOf.
  v1::Distribution InSteps(double mean, double variance) const;
};

// A negative binomial distribution where the variance is above the mean, and else a Poisson or a
// normal one. Both are rounded to three digits, so that a trifle does not make a new policy.
v1::Distribution DistributionOf(double mean, double variance);

}  // namespace capstock
