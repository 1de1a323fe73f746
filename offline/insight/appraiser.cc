#include "offline/insight/appraiser.h"

#include <algorithm>
#include <utility>

#include "engine/base/status.h"
#include "offline/compiler/recovery_policy.h"
#include "offline/recovery/bellman.h"
#include "offline/recovery/chain.h"

namespace capstock {
namespace {

absl::StatusOr<Flows> FlowsOf(const RecoverySolution& solution, const Monitor& monitor,
                              std::vector<double>* occupancy) {
  const std::optional<Outcome> outcome =
      Chain(solution.lattice, solution.choices).Evaluate(monitor, occupancy);
  if (!outcome)
    return absl::DeadlineExceededError(
        "not done within the time limit; raise --time-limit, or lower --max-states");
  return outcome->flows;
}

}  // namespace

absl::StatusOr<Appraiser> Appraiser::Of(const RecoverySolution& solution, const Monitor& monitor) {
  Appraiser appraiser(solution, monitor);
  const Lattice& lattice = solution.lattice;
  ASSIGN_OR_RETURN(const Flows flows, FlowsOf(solution, monitor, &appraiser.occupancy_));
  appraiser.cost_ = lattice.Cost(flows);
  Bellman bellman(lattice);
  Buffer values(lattice.grid.States());
  std::ranges::copy(solution.values, values.begin());  // There are none after a horizon.
  appraiser.after_returns_.resize(lattice.dynamics->periods);
  for (int period = lattice.dynamics->periods - 1; period >= 0; --period) {
    bellman.Step(period, values, values);
    appraiser.after_returns_[period] = bellman.after_returns();
  }
  return appraiser;
}

absl::StatusOr<Flows> Appraiser::Evaluate(Controller controller,
                                          std::vector<double>* occupancy) const {
  return FlowsOf(Follow(lattice(), controller), *monitor_, occupancy);
}

Appraiser::Cell Appraiser::CellAt(size_t cell) const {
  const Grid& grid = lattice().grid;
  auto rest = static_cast<int64_t>(cell);
  const auto next = [&rest](int64_t count) { return std::exchange(rest, rest / count) % count; };
  Position position;
  position.allowances = next(grid.allowances.count);
  position.returned = next(grid.returned.count);
  position.serviceable = next(grid.serviceable.count);
  position.ceiling = next(grid.ceilings.count);
  position.price = next(grid.prices);
  if (!StateAt(lattice(), position)) position.ceiling = 0;
  const PlantState state = *StateAt(lattice(), position);
  const Choice choice = solution_->choices[rest * grid.States() + lattice().Index(position)];
  return {static_cast<int>(rest), position, state,
          lattice().dynamics->rules.Repair(ServedAction(lattice(), choice), state.holdings())};
}

double Appraiser::Outlook(int period, const Position& position, const Action& action) const {
  const Lattice& on = lattice();
  const Grid& grid = on.grid;
  const Arrivals& arrivals = on.In(period);
  const Move move = on.MoveFor(action);
  const int64_t stride = grid.returned.count * grid.allowances.count;
  const double held_step =
      on.dynamics->rates[Flow::kHeld] * static_cast<double>(grid.serviceable.step);
  double outlook = on.Cost(on.dynamics->Act(action, static_cast<int>(position.price)));
  move.output.ForEach([&](int64_t output, double output_weight) {
    const int64_t top = position.serviceable + output;
    const int64_t cover = on.dynamics->lead_time == 0 ? top : position.serviceable;
    outlook += output_weight *
               on.Cost(arrivals.shortage[std::min(cover, std::ssize(arrivals.shortage) - 1)]);
    BankAfter(grid, position, move, 0).ForEach([&](int64_t bank, double bank_weight) {
      move.used.ForEach([&](int64_t used, double used_weight) {
        const double* later =
            after_returns_[period].data() +
            on.Index({position.price, move.next_ceiling, 0, position.returned - used, bank});
        double mean = 0;
        for (int64_t steps = 0; steps <= std::min(cover, std::ssize(arrivals.demand) - 1);
             ++steps) {
          const int64_t level = top - steps;
          const int64_t tabled = std::min(level, on.levels - 1);
          mean +=
              (steps < cover ? arrivals.demand[steps] : arrivals.demand_tail[steps]) *
              (later[std::min(level, grid.serviceable.count - 1) * stride] +
               on.Cost(arrivals.storage[tabled]) + held_step * static_cast<double>(level - tabled));
        }
        outlook += output_weight * bank_weight * used_weight * mean;
      });
    });
  });
  return outlook;
}

}  // namespace capstock
