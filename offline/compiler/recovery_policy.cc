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

}  // namespace

std::optional<PlantState> StateAt(const Lattice& lattice, const Position& position) {
  const Grid& grid = lattice.grid;
  PlantState state = {.serviceable = lattice.Stock(position.serviceable),
                      .returned = position.returned * grid.returned.step,
                      .allowances = position.allowances * grid.allowances.step,
                      .price_level = static_cast<int>(position.price)};
  if (position.ceiling > 0) {
    const Fixed kept = kOne - lattice.dynamics->rules.min_cut;
    const __int128 ceiling = position.ceiling * grid.ceilings.step;
    if (ceiling > __int128{kept} * kMaxQuantity) return std::nullopt;
    state.last_emissions =
        static_cast<Fixed>((ceiling * kOne + kept - 1) / kept);  // The least that gives it.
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
  const Rules& rules = lattice.dynamics->rules;
  PolicyParts parts = {.axes = AxesOf(lattice), .rules = rules};
  for (const Output output :
       {Output::kManufacture, Output::kRemanufacture, Output::kBuy, Output::kSell}) {
    if (rules.buy_limit + rules.sell_limit > 0 || output < Output::kBuy)
      parts.outputs.push_back(output);
  }
  absl::flat_hash_map<Choice, uint32_t> leaf_of;
  std::vector<uint32_t> cells;
  cells.reserve(solution.choices.size());
  for (const Choice choice : solution.choices) {
    const auto [leaf, fresh] = leaf_of.try_emplace(choice, leaf_of.size());
    cells.push_back(leaf->second);
    if (!fresh) continue;
    const Action action = ServedAction(lattice, choice);
    const double trade = ToDouble(action.trade);
    const std::array values = {static_cast<double>(action.manufacture),
                               static_cast<double>(action.remanufacture), std::max(trade, 0.0),
                               std::max(-trade, 0.0)};
    std::copy_n(values.begin(), parts.outputs.size(), std::back_inserter(parts.leaves));
  }
  SetTable(cells, parts);
  return parts;
}

RecoverySolution Follow(const Lattice& lattice, Controller controller) {
  RecoverySolution followed = {.lattice = lattice};
  followed.lattice.trade_codes = 1;
  followed.choices.reserve(lattice.dynamics->periods * lattice.grid.States());
  absl::flat_hash_map<std::array<int64_t, 3>, Choice> known;
  std::vector<Move> moves;
  for (int period = 0; period < lattice.dynamics->periods; ++period) {
    for (int64_t slice = 0; slice < lattice.Slices(); ++slice) {
      lattice.ForEachInSlice(slice, [&](int64_t /*index*/, Position position) {
        std::optional<PlantState> state = StateAt(lattice, position);
        position.ceiling = 0;
        const Action action = controller(period, state ? *state : *StateAt(lattice, position));
        const auto [entry, fresh] = known.try_emplace(
            {action.manufacture, action.remanufacture, action.trade}, moves.size());
        if (fresh) moves.push_back(lattice.MoveFor(action));
        followed.choices.push_back(entry->second);
      });
    }
  }
  followed.lattice.SetMoves(std::move(moves));
  return followed;
}

GridPoint GridPointOf(const Dynamics& dynamics, int64_t period, const PlantState& state) {
  GridPoint point;
  point[Input::kServiceable] = (state.serviceable + state.on_order) * kOne;
  point[Input::kReturned] = state.returned * kOne;
  point[Input::kAllowances] = state.allowances;
  point[Input::kLastEmissions] = dynamics.rules.SaleCeiling(state.last_emissions);
  point[Input::kPeriod] = (period + 1) * kOne;
  point[Input::kAllowancePrice] = ToFixed(dynamics.prices[state.price_level].buy);
  return point;
}

Action ServedAction(const Lattice& lattice, Choice choice) {
  const Rules& rules = lattice.dynamics->rules;
  Action action = lattice.ActionOf(choice);
  action.trade = std::clamp(FloorDiv(action.trade + rules.lot / 2, rules.lot) * rules.lot,
                            -rules.sell_limit, rules.buy_limit);
  return action;
}

Action ActionOf(const Rules& rules, const Decision& decision) {
  return {.manufacture = static_cast<int64_t>(decision[Output::kManufacture]),
          .remanufacture = static_cast<int64_t>(decision[Output::kRemanufacture]),
          .trade = rules.scheme == Scheme::kBank
                       ? ToFixed(decision[Output::kBuy] - decision[Output::kSell])
                       : 0};
}

Action Ask(const Policy& policy, const Dynamics& dynamics, int64_t period,
           const PlantState& state) {
  State inputs;
  inputs[Input::kServiceable] = static_cast<double>(state.serviceable);
  inputs[Input::kOnOrder] = static_cast<double>(state.on_order);
  inputs[Input::kReturned] = static_cast<double>(state.returned);
  inputs[Input::kAllowances] = ToDouble(state.allowances);
  // From a million tonnes the engine keeps six decimals, which must not lower the sale ceiling.
  inputs[Input::kLastEmissions] =
      ToDouble(state.last_emissions) + (state.last_emissions >= 1'000'000 * kOne ? 5e-7 : 0);
  inputs[Input::kPeriod] = static_cast<double>(period % dynamics.periods + 1);
  inputs[Input::kAllowancePrice] = dynamics.prices[state.price_level].buy;
  return ActionOf(*policy.rules(),
                  policy.Decide(inputs).value());  // Every input is given and in range.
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
