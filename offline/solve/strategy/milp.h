// A mixed-integer program, written with named variables and rows, and the solver behind it.
#pragma once

#include <limits>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace capstock {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A constant plus a sum of multiples of variables.
struct Linear {
  // NOLINTNEXTLINE(google-explicit-constructor): as in maths.
  Linear(double value = 0) : constant(value) {}

  Linear& operator+=(const Linear& other) {
    constant += other.constant;
    for (const auto& [variable, factor] : other.terms) terms[variable] += factor;
    return *this;
  }
  friend Linear operator*(double factor, Linear linear) {
    linear.constant *= factor;
    for (auto& term : linear.terms) term.second *= factor;
    return linear;
  }
  friend Linear operator+(Linear left, const Linear& right) { return left += right; }
  friend Linear operator-(Linear left, const Linear& right) { return left += -1 * right; }

  double At(const std::vector<double>& values) const {
    double sum = constant;
    for (const auto& [variable, factor] : terms) sum += factor * values[variable];
    return sum;
  }

  double constant;
  std::map<int, double> terms;  // By the variable's index.
};

// Maximises `objective`. Names are letters, digits and underscores.
struct Milp {
  struct Variable {
    std::string name;
    double lower = 0;
    double upper = kInfinity;
    bool integer = false;
  };
  enum class Sense : char { kAtMost = 'L', kAtLeast = 'G', kEqual = 'E' };
  struct Row {
    std::string name;
    std::map<int, double> terms;
    Sense sense = Sense::kEqual;
    double right = 0;
  };

  // Each variable runs from 0 to `upper`.
  Linear Continuous(std::string name, double upper = kInfinity) {
    return Add({std::move(name), 0, upper});
  }
  Linear Integer(std::string name, double upper) { return Add({std::move(name), 0, upper, true}); }
  Linear Add(Variable variable) {
    variables.push_back(std::move(variable));
    Linear linear;
    linear.terms[static_cast<int>(variables.size()) - 1] = 1;
    return linear;
  }

  // Each returns the row's index.
  int AtMost(std::string name, const Linear& left, const Linear& right) {
    return Add(std::move(name), left - right, Sense::kAtMost);
  }
  int AtLeast(std::string name, const Linear& left, const Linear& right) {
    return Add(std::move(name), left - right, Sense::kAtLeast);
  }
  int Equal(std::string name, const Linear& left, const Linear& right) {
    return Add(std::move(name), left - right, Sense::kEqual);
  }
  int Add(std::string name, Linear difference, Sense sense) {
    std::erase_if(difference.terms, [](const auto& term) { return term.second == 0; });
    rows.push_back({std::move(name), std::move(difference.terms), sense, 0 - difference.constant});
    return static_cast<int>(rows.size()) - 1;
  }

  std::vector<Variable> variables;
  std::vector<Row> rows;
  Linear objective;  // Without a constant: fix a variable at 1 for that.
};

struct MilpSolution {
  enum class Outcome : uint8_t { kProven, kTimeLimit, kInfeasible };

  Outcome outcome = Outcome::kInfeasible;
  std::vector<double> values;  // By variable. Empty if no solution was found.
  double bound = kInfinity;    // No solution is better.
  std::vector<double> duals;   // From SolveRelaxation: by row, the gain from one more on its right.
};

// Both may be called from any thread, and take turns. Internal if the solver gives up.

// Stops once bound - objective <= gap * |objective|, or after `seconds`.
absl::StatusOr<MilpSolution> SolveMilp(const Milp& milp, double gap, double seconds);
// Takes every variable as continuous.
absl::StatusOr<MilpSolution> SolveRelaxation(const Milp& milp);

}  // namespace capstock
