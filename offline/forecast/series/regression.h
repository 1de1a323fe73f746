// Ridge regression with a logarithmic link, by Fisher scoring.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

namespace capstock {

// What one case says of its linear predictor: the slope and the curvature of its
// log-likelihood, or of a quasi-likelihood.
struct Score {
  double slope = 0;
  double information = 0;
};

// The coefficients b that maximise the cases' log-likelihood less ridge * |b|^2 / 2. So
// without cases they are 0. `rows` has `width` predictors for each case, and `score` gets a
// case's number and its linear predictor.
std::vector<double> FitRidge(std::span<const float> rows, size_t width, double ridge,
                             absl::FunctionRef<Score(size_t, double)> score);

// Solves matrix * x = vector by Cholesky's method, into `vector`. Reads only the lower triangle.
void SolvePositiveDefinite(std::vector<double> matrix, std::vector<double>& vector);

double LinearPredictor(std::span<const double> coefficients, const float* row);

}  // namespace capstock
