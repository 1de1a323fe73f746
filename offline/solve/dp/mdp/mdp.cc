#include "offline/solve/dp/mdp/mdp.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "offline/solve/dp/mdp/lead_time.h"
#include "offline/solve/recovery/yield.h"

namespace capstock::dp {
namespace {

Split SplitOf(int64_t amount, int64_t step) {
  const int64_t low = FloorDiv(amount, step);
  return {low, static_cast<double>(amount - low * step) / static_cast<double>(step)};
}

Spread OutputOf(const Dynamics& dynamics, const Grid& grid, const Action& action) {
  Spread output;
  if (dynamics.rules.yield == kOne || action.remanufacture == 0) {
    const Split split = SplitOf(action.manufacture + action.remanufacture, grid.serviceable.step);
    output.low = split.low;
    split.ForEach([&](int64_t /*steps*/, double chance) { output.chances.push_back(chance); });
    return output;
  }
  // Each outcome is a row that every sweep reads, so a coarse grid does without the rare ones.
  const double enough = grid.exact ? 2 : 0.997;
  std::map<int64_t, double> chances;
  double total = 0;
  ForEachYield(action.remanufacture, dynamics.yield(), [&](int64_t good, double chance) {
    SplitOf(action.manufacture + good, grid.serviceable.step)
        .ForEach([&](int64_t steps, double weight) { chances[steps] += chance * weight; });
    return (total += chance) < enough;
  });
  output.low = chances.begin()->first;
  for (const auto& [steps, chance] : chances) output.chances.push_back(chance / total);
  return output;
}

Split Spent(const Rules& rules, const Grid& grid, Fixed emissions) {
  if (rules.scheme != Scheme::kBank) return {};
  Split spent = SplitOf(emissions - rules.grant, grid.allowances.step);
  spent.low += grid.sells * grid.trade_stride;
  // A grant that fills the bank from any budget need not be followed further.
  return spent.low < -grid.allowances.count ? Split{.low = -grid.allowances.count} : spent;
}

std::vector<Move> ListMoves(const Mdp& mdp, const std::vector<int64_t>& remanufactures) {
  const Grid& grid = mdp.grid;
  std::vector<Move> moves;
  for (const int64_t manufacture : grid.manufacture.List(mdp.dynamics->rules.manufacture)) {
    for (int64_t rank = 0; rank < std::ssize(remanufactures); ++rank) {
      const double good = mdp.dynamics->yield() * static_cast<double>(remanufactures[rank]);
      if (manufacture > 0 && rank > 1 &&
          static_cast<double>(manufacture) + good > static_cast<double>(grid.most_together)) {
        break;
      }
      Move move = mdp.MoveFor({manufacture, remanufactures[rank]});
      move.remanufacture_rank = rank;
      if (move.spent.Ceiling() >= grid.Budgets() || move.ceiling >= grid.ceilings.count ||
          move.used.Ceiling() >= grid.returned.count) {
        break;
      }
      moves.push_back(move);
    }
  }
  return moves;
}

// Every sweep goes over each outcome, and most of a forecast's are in its far tail. So a coarse
// grid takes that tail at its mean.
std::vector<double> OutcomesOf(const Mdp& mdp, const Pmf& pmf, int64_t step, int64_t last) {
  constexpr double kFarTail = 1e-4;
  std::vector<double> chances = pmf.OnGrid(step, last);
  if (mdp.grid.exact || !mdp.grid.of_forecast) return chances;
  size_t kept = chances.size();
  double tail = 0;
  double steps = 0;
  for (; kept > 1 && tail + chances[kept - 1] < kFarTail; --kept) {
    tail += chances[kept - 1];
    steps += chances[kept - 1] * static_cast<double>(kept - 1);
  }
  if (tail == 0) return chances;
  const double mean = steps / tail;
  const auto below = static_cast<size_t>(mean);
  if (below + 2 >= chances.size()) return chances;
  chances.resize(kept);
  chances.resize(std::max(below + 2, kept));
  chances[below] += tail * (1 - (mean - static_cast<double>(below)));
  chances[below + 1] += tail * (mean - static_cast<double>(below));
  return chances;
}

Arrivals ArrivalsIn(const Mdp& mdp, int period) {
  const Dynamics& dynamics = *mdp.dynamics;
  const Grid& grid = mdp.grid;
  const int64_t covers = dynamics.lead_time == 0 ? mdp.levels : grid.serviceable.count;
  Arrivals arrivals;
  arrivals.demand = OutcomesOf(mdp, dynamics.Demand(period), grid.serviceable.step, covers - 1);
  arrivals.demand_tail = TailOf(arrivals.demand);
  arrivals.returns =
      OutcomesOf(mdp, dynamics.Returns(period), grid.returned.step, grid.returned.count - 1);
  if (dynamics.lead_time > 1) {
    LookPastLeadTime(mdp, period, arrivals);
  } else {
    arrivals.shortage.reserve(covers);
    for (int64_t level = 0; level < covers; ++level)
      arrivals.shortage.push_back(dynamics.ExpectedShortage(period, mdp.Stock(level)));
    arrivals.storage.resize(mdp.levels);
    for (int64_t level = 0; level < mdp.levels; ++level)
      arrivals.storage[level][Flow::kHeld] =
          static_cast<double>(std::max<int64_t>(mdp.Stock(level), 0));
  }
  for (int64_t left = 0; left < grid.returned.count; ++left) {
    arrivals.intake.push_back(
        dynamics.ExpectedIntake(period, left * grid.returned.step, grid.returned.last()));
  }
  for (Flows& flows : arrivals.intake)
    flows[Flow::kLaterCost] = mdp.edge.returned * flows[Flow::kDisposed];
  for (int64_t level = grid.serviceable.count; level < mdp.levels; ++level)
    arrivals.storage[level][Flow::kLaterCost] = mdp.edge.Past(grid, level);
  arrivals.charged = dynamics.IsCharged(period);
  if (!arrivals.charged) {
    for (std::vector<Flows>* flows : {&arrivals.shortage, &arrivals.storage, &arrivals.intake})
      std::ranges::fill(*flows, Flows());
  }
  return arrivals;
}

void Flatten(std::vector<double>& probabilities) {
  const auto possible = static_cast<double>(
      std::ranges::count_if(probabilities, [](double probability) { return probability > 0; }));
  for (double& probability : probabilities) probability = probability > 0 ? 1 / possible : 0;
}

}  // namespace

std::vector<double> TailOf(const std::vector<double>& probabilities) {
  std::vector<double> tail(probabilities.size());
  std::partial_sum(probabilities.rbegin(), probabilities.rend(), tail.rbegin());
  return tail;
}

Mdp::Mdp(const Dynamics& model, const Grid& chosen)
    : dynamics(&model),
      grid(chosen),
      edge(EdgeCostsOf(model, chosen)),
      trade_codes(static_cast<uint32_t>(2 * (std::max(grid.buys, grid.sells) + 1))),
      price_transitions(model.price_transitions) {
  const Rules& rules = model.rules;
  const std::vector<int64_t> remanufactures = grid.remanufacture.List(rules.remanufacture);
  SetMoves(ListMoves(*this, remanufactures));
  for (const int64_t units : remanufactures) {
    least_budget.push_back(Spent(rules, grid, rules.Emissions(0, units)).Ceiling());
  }
  for (int64_t units = 0; units <= grid.returned.last(); units += grid.returned.step) {
    const auto enough = std::ranges::lower_bound(remanufactures, rules.MinimumShare(units * kOne));
    const auto on_hand = std::ranges::upper_bound(remanufactures, units) - 1;
    required_rank.push_back(std::min(enough, on_hand) - remanufactures.begin());
  }
  start = Index(PositionOf(model.start));
}

Move Mdp::MoveFor(const Action& action) const {
  const Rules& rules = dynamics->rules;
  const Fixed emissions = rules.Emissions(action.manufacture, action.remanufacture);
  Move move = {.manufacture = action.manufacture,
               .remanufacture = action.remanufacture,
               .output = OutputOf(*dynamics, grid, action),
               .used = SplitOf(action.remanufacture, grid.returned.step),
               .spent = Spent(rules, grid, emissions - action.trade),
               .trade = action.trade};
  if (grid.gated) {
    const Fixed step = grid.ceilings.step;
    move.ceiling = CeilDiv(emissions, step);
    move.next_ceiling =
        std::min(rules.SaleCeiling(move.ceiling * step) / step, grid.ceilings.count - 1);
  }
  return move;
}

void Mdp::SetMoves(std::vector<Move> others) {
  moves = std::move(others);
  const int64_t before = most_output;
  for (const Move& move : moves) most_output = std::max(most_output, move.output.Ceiling());
  if (most_output == before) return;
  levels = grid.serviceable.count + most_output + LevelsOfLateness(*dynamics, grid);
  const bool alike = dynamics->demand.size() == 1 && dynamics->returns.size() == 1 &&
                     (dynamics->lead_time <= 1 || dynamics->horizon == 0);
  arrivals.resize(alike && !dynamics->forecast ? 1 : dynamics->PeriodsSolved());
  for (int period = 0; period < std::ssize(arrivals); ++period)
    arrivals[period] = ArrivalsIn(*this, period);
}

Flows Mdp::ServiceFlows(const Arrivals& in, int64_t stock, int64_t output) const {
  const int64_t cover = dynamics->lead_time == 0 ? stock + output : stock;
  Flows flows = in.shortage[std::min(cover, std::ssize(in.shortage) - 1)];
  if (!in.late) {
    const int64_t brim = Stock(grid.serviceable.count - 1);
    ForEachNextLevel(in, stock, output, [&](int64_t level, double chance) {
      const auto add = [&](Flow flow, int64_t units) {
        flows[flow] += chance * static_cast<double>(units);
      };
      const int64_t kept = std::min(Stock(level), brim);
      add(Flow::kHeld, in.charged ? std::max<int64_t>(Stock(level), 0) : 0);
      add(Flow::kServiceable, std::max<int64_t>(kept, 0));
      add(Flow::kStockChange, kept - Stock(stock));
      if (in.charged) flows[Flow::kLaterCost] += chance * edge.Past(grid, level);
    });
    return flows;
  }
  const LateArrival& late = *in.late;
  flows.Add(late.per_step, static_cast<double>(output));
  ForEachNextLevel(in, stock, output,
                   [&](int64_t level, double chance) { flows.Add(in.storage[level], chance); });
  for (int64_t steps = 0; steps <= stock && !late.overflow.empty(); ++steps) {
    const double chance = in.Tail(steps) - (steps < stock ? in.Tail(steps + 1) : 0);
    flows.Add(late.per_overflow, chance * late.overflow[(stock - steps) * late.outputs + output]);
  }
  return flows;
}

Position Mdp::PositionOf(const PlantState& state) const {
  const auto down = [](int64_t amount, const Ticks& ticks) {
    return std::clamp<int64_t>(amount / ticks.step, 0, ticks.count - 1);
  };
  return {.price = state.price_level,
          .ceiling = down(dynamics->rules.SaleCeiling(state.last_emissions), grid.ceilings),
          .serviceable = down(state.serviceable + dynamics->max_backlog + grid.serviceable.step / 2,
                              grid.serviceable),
          .returned = down(state.returned, grid.returned),
          .allowances = down(state.allowances, grid.allowances)};
}

Mdp Mdp::WithoutCosts() const {
  Mdp copy = *this;
  copy.costless = true;
  return copy;
}

Mdp Mdp::Flattened() const {
  Mdp copy = *this;
  for (Arrivals& period : copy.arrivals) {
    Flatten(period.demand);
    Flatten(period.returns);
    period.demand_tail = TailOf(period.demand);
    if (!period.late) continue;
    for (Split& next : period.late->next) next.high_weight = next.high_weight > 0 ? 0.5 : 0;
  }
  for (std::vector<double>& row : copy.price_transitions) Flatten(row);
  for (Move& move : copy.moves) {
    std::ranges::fill(move.output.chances, 1 / static_cast<double>(move.output.chances.size()));
    for (Split* split : {&move.used, &move.spent}) {
      if (split->high_weight > 0) split->high_weight = 0.5;
    }
  }
  return copy;
}

int64_t Mdp::Index(const Position& position) const {
  const int64_t slice = position.price * grid.ceilings.count + position.ceiling;
  const int64_t row =
      (slice * grid.serviceable.count + position.serviceable) * grid.returned.count +
      position.returned;
  return row * grid.allowances.count + position.allowances;
}

Action Mdp::ActionOf(Choice choice) const {
  const Move& move = MoveOf(choice);
  return {move.manufacture, move.remanufacture, move.trade + TradeOf(choice) * grid.trade_step};
}

}  // namespace capstock::dp
