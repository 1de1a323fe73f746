// The regression behind DriverModel: each item's sales on its drivers, against its level at the
// time.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "offline/forecast/drivers/drivers.h"
#include "offline/forecast/series/panel.h"

namespace capstock {

// What the items' coefficients have in common: for each driver, their mean and their variance.
struct DriverPrior {
  // Before anything has been learnt.
  static DriverPrior Vague(size_t width);

  std::vector<double> means;
  std::vector<double> variances;
};

// One item's regression, which is refined a step at a time.
struct DriverFit {
  // The normal equations of some periods: information * coefficients = sums.
  struct Equations {
    void Add(const Equations& other);

    std::vector<double> information;  // A symmetric matrix.
    std::vector<double> sums;
  };
  // The periods are dealt into so many folds, so that each can be tried on what the others teach.
  static constexpr size_t kFolds = 8;
  static constexpr int kSteps = 6;

  DriverFit(Sales own_sales, DriverValues own_values, Span span);

  // Sets `folds`, `all` and `noise` at the present coefficients.
  void Linearise();
  // Moves the coefficients towards those that the equations and `prior` give together.
  void Step(const DriverPrior& prior);
  double LogFactor(size_t period) const;

  Sales sales;
  DriverValues values;
  double keep;  // The weight that a period's neighbour has in its level, against its own.
  std::vector<double> coefficients;
  std::vector<double> doubts;  // The variance of each coefficient.
  double noise = 1;            // Demand has a variance of mean + noise * mean^2.
  std::array<Equations, kFolds> folds;
  Equations all;
};

// Fits all `items` together, and returns what they have in common.
DriverPrior FitTogether(std::span<DriverFit> items);

// What the last driver of `items`, once fitted, adds to the others. It helps from 1 on.
double MarginOfLastDriver(std::span<const DriverFit> items, const DriverPrior& prior);

// Which of the drivers of `items`, once fitted, forecast periods that they were not learnt from.
std::vector<size_t> HelpfulDrivers(std::span<const DriverFit> items, const DriverPrior& prior);

}  // namespace capstock
