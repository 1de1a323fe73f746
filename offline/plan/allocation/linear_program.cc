#include "offline/plan/allocation/linear_program.h"

#include <ClpSimplex.hpp>
#include <algorithm>
#include <cmath>

namespace capstock {
namespace {

// A limit on steps, and not on seconds, gives every machine the same result.
constexpr int kMostStepsForEachRow = 100;
constexpr double kNegligibleFactor = 1e-9;

}  // namespace

int LinearProgram::AddRow(double least, double most) {
  row_least_.push_back(least);
  row_most_.push_back(most);
  return static_cast<int>(row_most_.size()) - 1;
}

void LinearProgram::AddToRight(int row, double amount) {
  if (row_least_[row] != -kUnbounded) row_least_[row] += amount;
  row_most_[row] += amount;
}

int LinearProgram::AddColumn(double cost, double most, std::span<const Term> terms) {
  for (const auto& [row, factor] : terms) {
    if (std::abs(factor) < kNegligibleFactor) continue;
    const auto known = std::find(rows_.begin() + starts_.back(), rows_.end(), row);
    if (known != rows_.end()) {
      factors_[known - rows_.begin()] += factor;
    } else {
      rows_.push_back(row);
      factors_.push_back(factor);
    }
  }
  starts_.push_back(static_cast<int>(rows_.size()));
  costs_.push_back(cost);
  column_most_.push_back(most);
  return static_cast<int>(costs_.size()) - 1;
}

LinearProgram::Solution LinearProgram::Solve() const {
  const auto columns = static_cast<int>(costs_.size());
  const auto rows = static_cast<int>(row_most_.size());
  Solution solution = {.values = std::vector<double>(columns), .duals = std::vector<double>(rows)};
  // Clp's tolerances are absolute, so the costs are brought to a usual size.
  std::vector<double> sizes;
  for (const double cost : costs_) {
    if (cost != 0) sizes.push_back(std::abs(cost));
  }
  const auto middle = sizes.begin() + std::ssize(sizes) / 2;
  std::ranges::nth_element(sizes, middle);
  const double scale = sizes.empty() ? 1 : *middle / 100;
  std::vector<double> costs = costs_;
  for (double& cost : costs) cost = std::clamp(cost / scale, -1e15, 1e15);

  ClpSimplex simplex;
  simplex.setLogLevel(0);
  simplex.setMaximumIterations(kMostStepsForEachRow * (rows + 1));
  try {
    simplex.loadProblem(columns, rows, starts_.data(), rows_.data(), factors_.data(), nullptr,
                        column_most_.data(), costs.data(), row_least_.data(), row_most_.data());
    simplex.dual();
    if (!simplex.isProvenOptimal()) simplex.primal();
  } catch (const CoinError&) {
    return solution;
  }
  if (!simplex.isProvenOptimal()) return solution;
  solution.optimal = true;
  solution.cost = scale * simplex.objectiveValue();
  for (int row = 0; row < rows; ++row) {
    solution.duals[row] = scale * simplex.getRowPrice()[row];
    solution.bound += solution.duals[row] * row_most_[row];
  }
  for (int column = 0; column < columns; ++column) {
    const double value = solution.values[column] = std::max(simplex.getColSolution()[column], 0.0);
    const double most = column_most_[column] == kUnbounded ? value : column_most_[column];
    solution.bound += scale * std::min(simplex.getReducedCost()[column], 0.0) * most;
  }
  return solution;
}

}  // namespace capstock
