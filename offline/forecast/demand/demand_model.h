// The forecast of demand, learnt from all of a plant's items together.
//
// A large plant gives it a sample of up to 2,000 items, chosen by their sales and not by their
// codes. One regression corrects the smoothed level for four horizons, from the trend, the noise,
// the item's age and the time since its last sale. A second fits the variance of a negative
// binomial to the errors that this made one period ahead. An item with a standing order gets a
// narrow normal distribution. A trend never goes past twice the item's highest smoothed level.
//
// Errors persist from one period to the next, while the solver takes periods to be independent. So
// it is given variances that are a little wider than a single period's, and their sum over the lead
// time is right. A plant whose past errors persist less than usual gets less of that widening.
// Where they persist more, only items on a limited line get more, since they cannot catch up at
// once with a rise in demand. For other items that cost 1% more on the public tables of
// docs/backtest.md.
//
// The constants were chosen on those tables. Removing the weighting of the levels, the predictors
// for noise or the items' broad seasons each costs at least 0.3% there.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "offline/forecast/demand/predictors.h"
#include "offline/forecast/demand/seasonality.h"
#include "offline/forecast/series/panel.h"

namespace capstock {

// Some consecutive periods. The first after the history is 0.
struct Window {
  int end() const { return first + count; }

  int first = 0;
  int count = 1;
};

struct Prediction {
  std::vector<double> means;  // Of the coming periods.
  std::vector<float> index;   // Their seasonal indexes.
  ItemState state;
};

// Immutable once built. The same panel gives the same model with any number of threads.
class DemandModel {
 public:
  // Learns to forecast `ahead` periods, and how far demand strays from that.
  DemandModel(const Panel& panel, int ahead, bool seasons);

  // `sales` are of the panel's periods, and need not be among its items.
  Prediction Predict(const Sales& sales) const;
  // The variance of the demand summed over so many of the coming `periods`. An item `can_catch_up`
  // if nothing limits the orders with which it would follow a shift of its level.
  double Variance(const Prediction& prediction, int periods, bool can_catch_up) const;

 private:
  struct Case;
  using Coefficients = std::vector<double>;

  std::vector<float> IndexOf(const Sales& sales) const;
  std::vector<Case> Cases(const Panel& panel, std::span<const std::vector<float>> indexes) const;
  void Standardise(std::span<Case> cases);
  MeanRow Standardised(MeanRow row) const;
  Coefficients LearnMean(std::span<const Case> cases, Window window) const;
  Coefficients LearnSpread(std::span<const Case> cases, int periods) const;
  void FillMeans(double base, const MeanRow& row, const float* index,
                 std::span<double> means) const;

  Span span_;
  int periods_;
  int ahead_;
  double items_;
  std::vector<bool> closed_;  // By past period.
  std::optional<Seasonality> seasonality_;
  MeanRow usual_row_{};
  MeanRow row_scales_{};
  std::vector<Coefficients> means_;  // One for each window of the coming periods.
  Coefficients spread_;
  double persistence_ = 0;  // The logarithm of a factor on the variance of several periods.
};

}  // namespace capstock
