// Policy evaluation: prices other ways of deciding against a solved model, on that model's grid.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/status/statusor.h"
#include "offline/solve/dp/solve.h"
#include "offline/solve/dp/vectors/kernels.h"
#include "offline/solve/simulation/simulate.h"

namespace capstock {

// Cells are the states of all periods, numbered as the solution's choices are. Any thread may call.
class PolicyEvaluator {
 public:
  // `solution` has converged, with options that ask for a tree. It and `monitor` must outlive this.
  static absl::StatusOr<PolicyEvaluator> Of(const dp::RecoverySolution& solution,
                                            const Monitor& monitor);

  // The exact flows of `controller` from the start; and into `occupancy`, unless null, how often
  // each cell occurs. With a forecast they include what its closing stock will cost beyond the
  // optimum's. DeadlineExceeded if time runs out.
  absl::StatusOr<Flows> Evaluate(Controller controller,
                                 std::vector<double>* occupancy = nullptr) const;

  // The Q-value: the cost of a feasible `action` now, plus the optimum's relative cost from then
  // on.
  double ActionValue(int period, const dp::Position& position, const Action& action) const;

  struct Cell {
    int period;
    dp::Position position;
    PlantState state;
    Action best;  // As the engine would give it.
  };
  Cell CellAt(size_t cell) const;

  const dp::Mdp& mdp() const { return solution_->mdp; }
  const Monitor& monitor() const { return *monitor_; }
  // Of the optimal policy.
  const std::vector<double>& occupancy() const { return occupancy_; }
  double cost() const { return cost_; }
  // Sets the extra cost of a tree or a rule with these `flows`, and its two shares.
  template <typename Message>
  void SetExtraCost(const Flows& flows, Message& message) const {
    const double extra = std::max(mdp().Cost(flows) - cost_, 0.0);
    message.set_extra_cost(extra);
    message.set_extra_share(extra / std::max(std::abs(cost_), 1e-9));
    message.set_extra_avoidable_share(extra / std::max(avoidable_cost_, 1e-9));
  }

 private:
  PolicyEvaluator(const dp::RecoverySolution& solution, const Monitor& monitor)
      : solution_(&solution), monitor_(&monitor) {}

  const dp::RecoverySolution* solution_;
  const Monitor* monitor_;
  std::vector<dp::Buffer> after_returns_;  // By period.
  std::vector<double> occupancy_;
  double cost_ = 0;
  double avoidable_cost_ = 0;
  double later_cost_ = 0;
};

}  // namespace capstock
