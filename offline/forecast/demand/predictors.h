// What the two regressions of the demand model start from, and the predictors that correct it.
// Each predictor is scaled to about 1, so that one ridge suits them all.
#pragma once

#include <array>

#include "offline/forecast/demand/smoothing.h"

namespace capstock {

// The demand of a period whose index is 1, before any correction.
double BaseLevel(const ItemState& state);
// A constant, then each smoothed level against the base, and then the rest.
using MeanRow = std::array<float, 18>;
MeanRow MeanPredictors(const ItemState& state);

// The variance of the demand in so many `periods` beyond its `mean`, before any correction.
double BaseExcess(const ItemState& state, double mean, int periods);
// `rate` and `index` are the means a period of those periods' demand and seasonal index.
using SpreadRow = std::array<float, 15>;
SpreadRow SpreadPredictors(const ItemState& state, double rate, double index);

}  // namespace capstock
