#include "offline/compiler/recovery_policy.h"

#include <atomic>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "offline/base/parallel.h"

namespace capstock {
namespace {

Axis EvenAxis(Input input, Lookup lookup, const Ticks& ticks, Fixed unit, Fixed limit) {
  return {.input = input,
          .lookup = lookup,
          .count = static_cast<uint32_t>(ticks.count),
          .step = std::min(ticks.step, kMaxFixed / unit) * unit,
          .limit = std::min(limit, kMaxFixed)};
}

// A trade of a coarse grid, at the nearest whole number of lots within the limits.
Fixed InLots(const Rules& rules, Fixed trade) {
  const Fixed rounded = FloorDiv(trade + rules.lot / 2, rules.lot) * rules.lot;
  return std::clamp(rounded, -rules.sell_limit, rules.buy_limit);
}

// The parts for the action that action_at(period, index, position) gives in each state.
template <typename ActionAt>
PolicyParts Tabulate(const Lattice& lattice, bool trades, const ActionAt& action_at) {
  const Rules& rules = lattice.dynamics->rules;
  PolicyParts parts = {.axes = AxesOf(lattice), .rules = rules};
  for (const Output output :
       {Output::kManufacture, Output::kRemanufacture, Output::kBuy, Output::kSell}) {
    if (trades || output < Output::kBuy) parts.outputs.push_back(output);
  }
  absl::flat_hash_map<std::array<int64_t, 3>, uint32_t> leaf_of;
  std::vector<uint32_t> cells;
  cells.reserve(lattice.dynamics->periods * lattice.grid.States());
  for (int period = 0; period < lattice.dynamics->periods; ++period) {
    for (int64_t slice = 0; slice < lattice.Slices(); ++slice) {
      lattice.ForEachInSlice(slice, [&](int64_t index, const Position& position) {
        const Action action = action_at(period, index, position);
        const auto [leaf, fresh] = leaf_of.try_emplace(
            {action.manufacture, action.remanufacture, action.trade}, leaf_of.size());
        cells.push_back(leaf->second);
        if (!fresh) return;
        const double trade = ToDouble(InLots(rules, action.trade));
        const std::array values = {static_cast<double>(action.manufacture),
                                   static_cast<double>(action.remanufacture), std::max(trade, 0.0),
                                   std::max(-trade, 0.0)};
        std::copy_n(values.begin(), parts.outputs.size(), std::back_inserter(parts.leaves));
      });
    }
  }
  SetTable(cells, parts);
  return parts;
}

}  // namespace

std::optional<PlantState> StateAt(const Lattice& lattice, const Position& position) {
  const Grid& grid = lattice.grid;
  PlantState state = {.serviceable = lattice.Stock(position.serviceable),
                      .returned = position.returned * grid.returned.step,
                      .allowances = position.allowances * grid.allowances.step,
                      .price_level = static_cast<int>(position.price)};
  if (position.ceiling > 0) {
    const double middle =
        (static_cast<double>(position.ceiling) + 0.5) * ToDouble(grid.ceilings.step);
    const double kept = ToDouble(kOne - lattice.dynamics->rules.min_cut);
    if (middle > kept * kMaxQuantity) return std::nullopt;
    state.last_emissions = ToFixed(middle / kept);
  }
  return state;
}

std::vector<Axis> AxesOf(const Lattice& lattice) {
  const Dynamics& dynamics = *lattice.dynamics;
  const Grid& grid = lattice.grid;
  std::vector<Axis> axes;
  if (dynamics.horizon > 0 || dynamics.periods > 1) {
    axes.push_back(HorizonAxis(dynamics.periods));
    if (dynamics.horizon == 0) axes.back().lookup = Lookup::kSeason;
  }
  if (grid.prices > 1) axes.push_back(PriceAxis(dynamics.prices));
  if (grid.gated) {
    axes.push_back(EvenAxis(Input::kLastEmissions, Lookup::kSaleCeiling, grid.ceilings, 1,
                            grid.ceilings.last()));
  }
  if (dynamics.lead_time > 1) axes.push_back({.input = Input::kOnOrder, .lookup = Lookup::kAdded});
  axes.push_back(EvenAxis(Input::kServiceable, Lookup::kNearest, grid.serviceable, kOne,
                          grid.reach.serviceable * kOne));
  axes.back().origin = lattice.Stock(0) * kOne;
  if (dynamics.returned_capacity > 0) {
    axes.push_back(
        EvenAxis(Input::kReturned, Lookup::kDown, grid.returned, kOne, grid.reach.returned * kOne));
  }
  if (dynamics.bank_limit > 0) {
    axes.push_back(
        EvenAxis(Input::kAllowances, Lookup::kDown, grid.allowances, 1, grid.reach.allowances));
  }
  return axes;
}

PolicyParts RecoveryParts(const RecoverySolution& solution) {
  const Lattice& lattice = solution.lattice;
  return Tabulate(
      lattice, lattice.grid.buys + lattice.grid.sells > 0,
      [&](int64_t period, int64_t index, const Position& /*position*/) {
        return lattice.ActionOf(solution.choices[period * lattice.grid.States() + index]);
      });
}

PolicyParts RecoveryParts(const Lattice& lattice, Controller controller) {
  return Tabulate(lattice, lattice.dynamics->rules.scheme == Scheme::kBank,
                  [&](int64_t period, int64_t /*index*/, const Position& position) {
                    const std::optional<PlantState> state = StateAt(lattice, position);
                    return state ? controller(period, *state) : Action();
                  });
}

std::vector<Choice> ChoicesOf(const Lattice& lattice, Controller controller) {
  const Grid& grid = lattice.grid;
  std::vector<Choice> choices(lattice.dynamics->periods * grid.States());
  ParallelFor(lattice.dynamics->periods * lattice.Slices(), [&](size_t task) {
    const int64_t period = static_cast<int64_t>(task) / lattice.Slices();
    lattice.ForEachInSlice(
        static_cast<int64_t>(task) % lattice.Slices(), [&](int64_t index, Position position) {
          if (!StateAt(lattice, position)) position.ceiling = 0;
          const Action action = controller(period, StateAt(lattice, position).value());
          const auto move = std::ranges::lower_bound(
              lattice.moves, std::pair(action.manufacture, action.remanufacture), {},
              [](const Move& one) { return std::pair(one.manufacture, one.remanufacture); });
          const int64_t steps = std::min(action.trade / grid.trade_step, grid.buys);
          choices[period * grid.States() + index] =
              static_cast<Choice>((move - lattice.moves.begin()) * lattice.trade_codes +
                                  2 * std::abs(steps) + (steps < 0 ? 1 : 0));
        });
  });
  return choices;
}

Action Ask(const Policy& policy, const Dynamics& dynamics, int64_t period,
           const PlantState& state) {
  State inputs;
  inputs[Input::kServiceable] = static_cast<double>(state.serviceable);
  inputs[Input::kOnOrder] = static_cast<double>(state.on_order);
  inputs[Input::kReturned] = static_cast<double>(state.returned);
  inputs[Input::kAllowances] = ToDouble(state.allowances);
  inputs[Input::kLastEmissions] = ToDouble(state.last_emissions);
  inputs[Input::kPeriod] = static_cast<double>(period % dynamics.periods + 1);
  inputs[Input::kAllowancePrice] = dynamics.prices[state.price_level].buy;
  const Decision decision = policy.Decide(inputs).value();  // Every input is given and in range.
  const bool bank = dynamics.rules.scheme == Scheme::kBank;
  return {.manufacture = static_cast<int64_t>(decision[Output::kManufacture]),
          .remanufacture = static_cast<int64_t>(decision[Output::kRemanufacture]),
          .trade = bank ? ToFixed(decision[Output::kBuy] - decision[Output::kSell]) : 0};
}

absl::Status VerifyServed(const Policy& policy, const RecoverySolution& solution) {
  const Lattice& lattice = solution.lattice;
  std::atomic<int64_t> wrong = 0;
  ParallelFor(lattice.dynamics->periods * lattice.Slices(), [&](size_t task) {
    const int64_t period = static_cast<int64_t>(task) / lattice.Slices();
    const Choice* choices = solution.choices.data() + period * lattice.grid.States();
    lattice.ForEachInSlice(static_cast<int64_t>(task) % lattice.Slices(),
                           [&](int64_t index, const Position& position) {
                             const std::optional<PlantState> state = StateAt(lattice, position);
                             if (state && Ask(policy, *lattice.dynamics, period, *state) !=
                                              lattice.ActionOf(choices[index])) {
                               ++wrong;
                             }
                           });
  });
  if (wrong == 0) return absl::OkStatus();
  return absl::InternalError(absl::StrCat("the compiled policy differs from the solver's in ",
                                          wrong.load(), " states; please report this model"));
}

}  // namespace capstock
