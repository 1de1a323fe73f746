#include "offline/forecast/series/regression.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace capstock {
namespace {

constexpr int kMostScoringSteps = 12;
// Scoring ends with a step that moves the linear predictors by less than this, in root mean square.
constexpr double kSettledStep = 0.01;
// A step is shortened to this, since scoring overshoots when it starts far from the answer.
constexpr double kLongestStep = 1;

}  // namespace

void SolvePositiveDefinite(std::vector<double> matrix, std::vector<double>& vector) {
  const size_t size = vector.size();
  for (size_t i = 0; i < size; ++i) {
    double* const row = &matrix[i * size];
    for (size_t j = 0; j <= i; ++j) {
      const double rest = row[j] - std::inner_product(row, row + j, &matrix[j * size], 0.0);
      row[j] = j < i ? rest / matrix[j * size + j] : std::sqrt(std::max(rest, 1e-12));
    }
    vector[i] = (vector[i] - std::inner_product(row, row + i, vector.begin(), 0.0)) / row[i];
  }
  for (size_t i = size; i-- > 0;) {
    for (size_t j = i + 1; j < size; ++j) vector[i] -= matrix[j * size + i] * vector[j];
    vector[i] /= matrix[i * size + i];
  }
}

double LinearPredictor(std::span<const double> coefficients, const float* row) {
  return std::inner_product(coefficients.begin(), coefficients.end(), row, 0.0);
}

std::vector<double> FitRidge(std::span<const float> rows, size_t width, double ridge,
                             absl::FunctionRef<Score(size_t, double)> score) {
  const size_t cases = rows.size() / width;
  std::vector<double> coefficients(width);
  std::vector<double> linear(cases);
  std::vector<double> moves(cases);
  std::vector<double> row(width);
  for (int round = 0; round < kMostScoringSteps && cases > 0; ++round) {
    std::vector<double> information(width * width);
    std::vector<double> step(width);
    for (size_t j = 0; j < width; ++j) {
      information[j * width + j] = ridge;
      step[j] = -ridge * coefficients[j];
    }
    for (size_t i = 0; i < cases; ++i) {
      const Score own = score(i, linear[i]);
      std::copy_n(&rows[i * width], width, row.begin());
      for (size_t j = 0; j < width; ++j) {
        step[j] += own.slope * row[j];
        const double weight = own.information * row[j];
        double* const sums = &information[j * width];
        for (size_t k = 0; k <= j; ++k) sums[k] += weight * row[k];
      }
    }
    SolvePositiveDefinite(std::move(information), step);
    for (size_t i = 0; i < cases; ++i) moves[i] = LinearPredictor(step, &rows[i * width]);
    const double length =
        std::sqrt(std::inner_product(moves.begin(), moves.end(), moves.begin(), 0.0) /
                  static_cast<double>(cases));
    const double share = kLongestStep / std::max(length, kLongestStep);
    for (size_t j = 0; j < width; ++j) coefficients[j] += share * step[j];
    for (size_t i = 0; i < cases; ++i) linear[i] += share * moves[i];
    if (length < kSettledStep) break;
  }
  return coefficients;
}

}  // namespace capstock
