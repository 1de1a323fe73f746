// The only file that knows which solver is used.

#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <CoinPackedMatrix.hpp>
#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <mutex>

#include "absl/strings/str_format.h"
#include "offline/solve/strategy/milp.h"

namespace capstock {
namespace {

using Outcome = MilpSolution::Outcome;

// CBC reads its arguments through global variables.
std::mutex& Turn() {
  static std::mutex mutex;
  return mutex;
}

// As a minimisation, since not all of CBC reports a maximisation's bounds with the same sign.
void Load(const Milp& milp, OsiClpSolverInterface& solver) {
  std::vector<double> lower;
  std::vector<double> upper;
  for (const Milp::Variable& variable : milp.variables) {
    lower.push_back(variable.lower);
    upper.push_back(std::min(variable.upper, solver.getInfinity()));
  }
  std::vector<double> costs(milp.variables.size());
  for (const auto& [variable, factor] : milp.objective.terms) costs[variable] = -factor;
  CoinPackedMatrix matrix(/*colordered=*/false, 1, 0);
  matrix.setDimensions(0, static_cast<int>(milp.variables.size()));
  std::vector<char> senses;
  std::vector<double> rights;
  for (const Milp::Row& row : milp.rows) {
    CoinPackedVector terms;
    for (const auto& [variable, factor] : row.terms) terms.insert(variable, factor);
    matrix.appendRow(terms);
    senses.push_back(static_cast<char>(row.sense));
    rights.push_back(row.right);
  }
  solver.messageHandler()->setLogLevel(0);
  solver.getModelPtr()->setLogLevel(0);
  solver.loadProblem(matrix, lower.data(), upper.data(), costs.data(), senses.data(), rights.data(),
                     nullptr);
}

absl::Status GaveUp() {
  return absl::InternalError("the MILP solver gave up; amounts of more similar size may help");
}

}  // namespace

absl::StatusOr<MilpSolution> SolveMilp(const Milp& milp, double gap, double seconds) try {
  const std::lock_guard lock(Turn());
  OsiClpSolverInterface solver;
  Load(milp, solver);
  for (int i = 0; i < std::ssize(milp.variables); ++i) {
    if (milp.variables[i].integer) solver.setInteger(i);
  }
  CbcModel model(solver);
  CbcSolverUsefulData data;
  data.noPrinting_ = true;
  data.useSignalHandler_ = false;
  CbcMain0(model, data);
  // CBC divides by the larger of the objective and the bound, so it is asked for a little more.
  const std::string ratio = absl::StrFormat("%.12g", gap / (1 + 2 * gap));
  const std::string limit = absl::StrFormat("%.6f", seconds);
  // A switch that is all but off must not let a large quantity through.
  std::array arguments = {"capstock",    "-log",      "0",           "-slog",
                          "0",           "-ratioGap", ratio.c_str(), "-integerTolerance",
                          "1e-9",        "-timeMode", "elapsed",     "-seconds",
                          limit.c_str(), "-solve",    "-quit"};
  CbcMain1(
      arguments.size(), arguments.data(), model, [](CbcModel*, int) { return 0; }, data);

  MilpSolution solution;
  if (const double* best = model.bestSolution())
    solution.values.assign(best, best + milp.variables.size());
  if (model.isProvenOptimal() && !solution.values.empty()) {
    solution.outcome = Outcome::kProven;
  } else if (model.isSecondsLimitReached() || model.getCurrentSeconds() >= seconds) {
    solution.outcome = Outcome::kTimeLimit;
  } else if (!model.isProvenInfeasible()) {
    return GaveUp();
  }
  if (!solution.values.empty()) solution.bound = -model.getBestPossibleObjValue();
  return solution;
} catch (const CoinError&) {
  return GaveUp();
}

absl::StatusOr<MilpSolution> SolveRelaxation(const Milp& milp) try {
  const std::lock_guard lock(Turn());
  OsiClpSolverInterface solver;
  Load(milp, solver);
  solver.getModelPtr()->dual();  // initialSolve would install a signal handler.
  if (solver.isProvenPrimalInfeasible()) return MilpSolution();
  if (!solver.isProvenOptimal()) return GaveUp();
  const ClpSimplex& simplex = *solver.getModelPtr();
  MilpSolution solution = {.outcome = Outcome::kProven, .bound = -simplex.objectiveValue()};
  solution.values.assign(simplex.getColSolution(),
                         simplex.getColSolution() + milp.variables.size());
  for (size_t row = 0; row < milp.rows.size(); ++row)
    solution.duals.push_back(-simplex.getRowPrice()[row]);
  return solution;
} catch (const CoinError&) {
  return GaveUp();
}

}  // namespace capstock
