#include "offline/compile/trees/policy_evaluator.h"

#include <algorithm>
#include <utility>

#include "engine/base/status.h"
#include "offline/compile/writer/recovery_policy.h"
#include "offline/solve/dp/evaluation/markov_chain.h"
#include "offline/solve/dp/sweep/bellman.h"

namespace capstock {
namespace {

absl::StatusOr<Flows> FlowsOf(const dp::RecoverySolution& solution, const Monitor& monitor,
                              std::vector<double>* occupancy) {
  const std::optional<dp::ChainFlows> outcome =
      dp::MarkovChain(solution.mdp, solution.choices).Evaluate(monitor, occupancy);
  if (!outcome)
    return absl::DeadlineExceededError(
        "not done within the time limit; raise --time-limit, or lower --max-states");
  return outcome->flows;
}

}  // namespace

absl::StatusOr<PolicyEvaluator> PolicyEvaluator::Of(const dp::RecoverySolution& solution,
                                                    const Monitor& monitor) {
  PolicyEvaluator evaluator(solution, monitor);
  const dp::Mdp& mdp = solution.mdp;
  ASSIGN_OR_RETURN(const Flows flows, FlowsOf(solution, monitor, &evaluator.occupancy_));
  // With a forecast only the differences are of its decided periods, so that all costs are given on
  // the result's basis.
  evaluator.cost_ = mdp.dynamics->forecast ? solution.result.cost() : mdp.Cost(flows);
  evaluator.later_cost_ = mdp.Cost(flows) - evaluator.cost_;
  evaluator.avoidable_cost_ = solution.result.avoidable_cost();
  dp::Bellman bellman(mdp);
  dp::Buffer values(mdp.grid.States());
  std::ranges::copy(solution.values, values.begin());  // There are none after a horizon.
  evaluator.after_returns_.resize(mdp.dynamics->periods);
  for (int period = mdp.dynamics->periods - 1; period >= 0; --period) {
    bellman.Step(period, values, values);
    evaluator.after_returns_[period] = bellman.after_returns();
  }
  return evaluator;
}

absl::StatusOr<Flows> PolicyEvaluator::Evaluate(Controller controller,
                                                std::vector<double>* occupancy) const {
  ASSIGN_OR_RETURN(Flows flows, FlowsOf(Follow(mdp(), controller), *monitor_, occupancy));
  flows[Flow::kLaterCost] -= later_cost_;
  return flows;
}

PolicyEvaluator::Cell PolicyEvaluator::CellAt(size_t cell) const {
  const dp::Grid& grid = mdp().grid;
  auto rest = static_cast<int64_t>(cell);
  const auto next = [&rest](int64_t count) { return std::exchange(rest, rest / count) % count; };
  dp::Position position;
  position.allowances = next(grid.allowances.count);
  position.returned = next(grid.returned.count);
  position.serviceable = next(grid.serviceable.count);
  position.ceiling = next(grid.ceilings.count);
  position.price = next(grid.prices);
  if (!StateAt(mdp(), position)) position.ceiling = 0;
  const PlantState state = *StateAt(mdp(), position);
  const dp::Choice choice = solution_->choices[rest * grid.States() + mdp().Index(position)];
  return {static_cast<int>(rest), position, state,
          mdp().dynamics->rules.Repair(ServedAction(mdp(), choice), state.holdings())};
}

double PolicyEvaluator::ActionValue(int period, const dp::Position& position,
                                    const Action& action) const {
  const dp::Mdp& on = mdp();
  const dp::Grid& grid = on.grid;
  const dp::Arrivals& arrivals = on.In(period);
  const dp::Move move = on.MoveFor(action);
  const int64_t stride = grid.returned.count * grid.allowances.count;
  double value = on.Cost(on.dynamics->Act(action, static_cast<int>(position.price)));
  move.output.ForEach([&](int64_t output, double output_weight) {
    if (arrivals.late && output >= arrivals.late->outputs) {  // More than is ever worth making.
      const auto beyond = (output - on.most_output) * grid.serviceable.step;
      value += output_weight * on.dynamics->rates[Flow::kHeld] * static_cast<double>(beyond);
      output = on.most_output;
    }
    value += output_weight * on.Cost(on.ServiceFlows(arrivals, position.serviceable, output));
    dp::BankAfter(grid, position, move, 0).ForEach([&](int64_t bank, double bank_weight) {
      move.used.ForEach([&](int64_t used, double used_weight) {
        const double* later =
            after_returns_[period].data() +
            on.Index({position.price, move.next_ceiling, 0, position.returned - used, bank});
        double mean = 0;
        on.ForEachNextLevel(
            arrivals, position.serviceable, output, [&](int64_t level, double chance) {
              mean += chance * later[std::min(level, grid.serviceable.count - 1) * stride];
            });
        value += output_weight * bank_weight * used_weight * mean;
      });
    });
  });
  return value;
}

}  // namespace capstock
