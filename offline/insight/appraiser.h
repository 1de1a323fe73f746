// Prices other ways of deciding against a solved model, on that model's grid.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/status/statusor.h"
#include "offline/recovery/kernels.h"
#include "offline/recovery/simulate.h"
#include "offline/recovery/solve.h"

namespace capstock {

// Cells are the states of all periods, numbered as the solution's choices are. Any thread may call.
class Appraiser {
 public:
  // `solution` has converged, with options that ask for a tree. It and `monitor` must outlive this.
  static absl::StatusOr<Appraiser> Of(const RecoverySolution& solution, const Monitor& monitor);

  // The exact flows of `controller` from the start; and into `occupancy`, unless null, how often
  // each cell occurs. DeadlineExceeded if time runs out.
  absl::StatusOr<Flows> Evaluate(Controller controller,
                                 std::vector<double>* occupancy = nullptr) const;

  // The cost of a feasible `action` now, plus the optimum's relative cost from then on.
  double Outlook(int period, const Position& position, const Action& action) const;

  struct Cell {
    int period;
    Position position;
    PlantState state;
    Action best;  // As the engine would give it.
  };
  Cell CellAt(size_t cell) const;

  const Lattice& lattice() const { return solution_->lattice; }
  const Monitor& monitor() const { return *monitor_; }
  // Of the optimal policy.
  const std::vector<double>& occupancy() const { return occupancy_; }
  double cost() const { return cost_; }
  // `extra` as a share of the cost.
  double ShareOf(double extra) const { return extra / std::max(std::abs(cost_), 1e-9); }

 private:
  Appraiser(const RecoverySolution& solution, const Monitor& monitor)
      : solution_(&solution), monitor_(&monitor) {}

  const RecoverySolution* solution_;
  const Monitor* monitor_;
  std::vector<Buffer> after_returns_;  // By period.
  std::vector<double> occupancy_;
  double cost_ = 0;
};

}  // namespace capstock
