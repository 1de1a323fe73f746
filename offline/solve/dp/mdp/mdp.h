// A recovery model as a finite Markov decision process (MDP): the states of a grid, the actions,
// and the tables of chances and costs that the solvers and the evaluator work from.
//
// Where a coarse grid puts an outcome between two points, it goes to each with the probability
// that keeps its mean. On an exact grid that never happens, and nothing here is approximate.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "offline/solve/dp/mdp/grid.h"
#include "offline/solve/dp/mdp/grid_edge.h"
#include "offline/solve/dp/vectors/buffer.h"
#include "offline/solve/recovery/dynamics.h"

namespace capstock::dp {

// A distance along an axis: `low` points, or with probability `high_weight` one more.
struct Split {
  int64_t Ceiling() const { return low + (high_weight > 0 ? 1 : 0); }

  // Calls visit(distance, probability) for the one or two outcomes.
  template <typename Visit>
  void ForEach(const Visit& visit) const {
    for (int64_t distance = low; distance <= Ceiling(); ++distance) {
      visit(distance, distance == low ? 1 - high_weight : high_weight);
    }
  }

  int64_t low = 0;
  double high_weight = 0;
};

// The same with any number of outcomes: `low` points with the first chance, one more with the next.
struct Spread {
  int64_t Ceiling() const { return low + std::ssize(chances) - 1; }

  template <typename Visit>
  void ForEach(const Visit& visit) const {
    for (int64_t i = 0; i < std::ssize(chances); ++i) visit(low + i, chances[i]);
  }

  int64_t low = 0;
  absl::InlinedVector<double, 2> chances;
};

// A pair of quantities to make and remake, and what it does to the state.
struct Move {
  int64_t manufacture = 0;
  int64_t remanufacture = 0;
  int64_t remanufacture_rank = 0;  // Among the quantities tried.
  Spread output;                   // Added to the serviceable stock.
  Split used;                      // Taken from the returned stock.
  Split spent;                     // Taken from the budget, to leave the next allowances.
  int64_t ceiling = 0;             // The least sale ceiling under which it may sell.
  int64_t next_ceiling = 0;
  Fixed trade = 0;  // Only for a move from MoveFor, whose `spent` includes it.
};

// A move and a trade, as move * trade_codes + the trade's code. The code is twice the steps traded,
// plus one for a sale. So a smaller choice makes less, or else remakes less, or else trades less.
using Choice = uint32_t;

// A state's point on each axis.
struct Position {
  int64_t price = 0;
  int64_t ceiling = 0;
  int64_t serviceable = 0;
  int64_t returned = 0;
  int64_t allowances = 0;
};

// The point of the allowances that `move` leaves from `position`, after `trade` steps of its own.
inline Split BankAfter(const Grid& grid, const Position& position, const Move& move,
                       int64_t trade) {
  const Split& spent = move.spent;
  const int64_t left =
      position.allowances - spent.Ceiling() + (trade + grid.sells) * grid.trade_stride;
  if (left >= grid.allowances.count - 1) return {.low = grid.allowances.count - 1};
  return {.low = left, .high_weight = spent.high_weight > 0 ? 1 - spent.high_weight : 0};
}

// [k] is the sum of `probabilities` from k on.
std::vector<double> TailOf(const std::vector<double>& probabilities);

// What an order comes to with a lead time above 1, as lead_time.h describes. The tables are by the
// level that this period's demand leaves, and then by steps of output.
struct LateArrival {
  int64_t outputs = 0;
  std::vector<Split> next;       // The level of the next equivalent stock.
  std::vector<double> overflow;  // The units that find no room. Empty if there is always room.
  Flows per_step;                // For each step of output.
  Flows per_overflow;
};

// One period's random demand and returns on the grid, and their expected flows.
struct Arrivals {
  double Tail(int64_t steps) const {
    return steps < std::ssize(demand_tail) ? demand_tail[steps] : 0;
  }

  std::vector<double> demand;       // By steps of serviceable stock.
  std::vector<double> demand_tail;  // [k] = P(at least k steps).
  std::vector<double> returns;      // By steps of returned stock.
  std::vector<Flows> shortage;      // By the level that meets the demand.
  std::vector<Flows> storage;       // By the level that the period ends on.
  std::vector<Flows> intake;        // By the returned stock left after remanufacturing.
  std::optional<LateArrival> late;
  bool charged = true;  // If not, all those flows are 0.
};

// The budget of a state and a trade is the state's point on the allowances, plus the trade counted
// from the largest sale. A move is feasible if the budget is at least what it spends.
//
// Arrays of states are laid out as Position is, with the allowances varying fastest.
struct Mdp {
  // `model` must outlive the MDP.
  Mdp(const Dynamics& model, const Grid& chosen);

  // The same transitions at no cost.
  Mdp WithoutCosts() const;
  // The same possible transitions, but none with a small probability, so that whether a state can
  // be reached is not lost in rounding.
  Mdp Flattened() const;

  // Any action as a move, whether or not the solver tries it.
  Move MoveFor(const Action& action) const;
  // Puts `others` in place of the moves. The MDP then serves to evaluate, but not to solve.
  void SetMoves(std::vector<Move> others);
  // The point nearest to `state`, which has nothing on order.
  Position PositionOf(const PlantState& state) const;

  const Arrivals& In(int period) const { return arrivals[period % arrivals.size()]; }
  double Cost(const Flows& flows) const { return costless ? 0 : dynamics->Cost(flows); }
  // The serviceable units at a level. Levels run on past the grid's last point, by any output.
  int64_t Stock(int64_t level) const {
    return level * grid.serviceable.step - dynamics->max_backlog;
  }

  // Calls visit(level, chance) for the levels that demand and `output` steps make of `stock`. A
  // level may come several times, and may lie past the grid's last point.
  template <typename Visit>
  void ForEachNextLevel(const Arrivals& in, int64_t stock, int64_t output,
                        const Visit& visit) const;
  // The mean flows of demand and of the serviceable stock, for the same.
  Flows ServiceFlows(const Arrivals& in, int64_t stock, int64_t output) const;

  int64_t Index(const Position& position) const;
  // Calls visit(index, position) for every state of one price and ceiling, in order.
  template <typename Visit>
  void ForEachInSlice(int64_t slice, const Visit& visit) const;
  int64_t Slices() const { return grid.prices * grid.ceilings.count; }

  const Move& MoveOf(Choice choice) const { return moves[choice / trade_codes]; }
  // In steps; negative for a sale.
  int64_t TradeOf(Choice choice) const {
    const int64_t code = choice % trade_codes;
    return code % 2 == 0 ? code / 2 : -(code / 2);
  }
  Action ActionOf(Choice choice) const;

  const Dynamics* dynamics;
  Grid grid;
  bool costless = false;
  int64_t levels = 0;
  int64_t most_output = -1;  // In steps.
  EdgeCosts edge;
  uint32_t trade_codes = 0;
  std::vector<Move> moves;  // By manufacture, then remanufacture.
  // By rank of the quantity remanufactured: the least budget that covers it alone.
  std::vector<int64_t> least_budget;
  // By returned stock: the rank that the minimum share requires, given allowances enough.
  std::vector<int64_t> required_rank;
  std::vector<Arrivals> arrivals;  // One entry, or one for each period.
  std::vector<std::vector<double>> price_transitions;
  int64_t start = 0;
  // With a forecast, by state: the chance of starting there, and the relative cost to go after the
  // last period that is decided.
  Buffer opening_chances;
  Buffer closing_values;
};

template <typename Visit>
void Mdp::ForEachNextLevel(const Arrivals& in, int64_t stock, int64_t output,
                           const Visit& visit) const {
  const int64_t cover = dynamics->lead_time == 0 ? stock + output : stock;
  for (int64_t steps = 0; steps <= std::min(cover, std::ssize(in.demand) - 1); ++steps) {
    const double chance = steps < cover ? in.demand[steps] : in.Tail(steps);
    if (!in.late) {
      visit(stock + output - steps, chance);
      continue;
    }
    in.late->next[(stock - steps) * in.late->outputs + output].ForEach(
        [&](int64_t level, double weight) { visit(level, chance * weight); });
  }
}

template <typename Visit>
void Mdp::ForEachInSlice(int64_t slice, const Visit& visit) const {
  Position at = {.price = slice / grid.ceilings.count, .ceiling = slice % grid.ceilings.count};
  int64_t index = Index(at);
  for (at.serviceable = 0; at.serviceable < grid.serviceable.count; ++at.serviceable) {
    for (at.returned = 0; at.returned < grid.returned.count; ++at.returned) {
      for (at.allowances = 0; at.allowances < grid.allowances.count; ++at.allowances) {
        visit(index++, at);
      }
    }
  }
}

}  // namespace capstock::dp
