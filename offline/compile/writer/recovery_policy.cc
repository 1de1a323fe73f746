#include "offline/compile/writer/recovery_policy.h"

#include <atomic>
#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "offline/base/parallel.h"
#include "offline/solve/dp/mdp/lead_time.h"

namespace capstock {
namespace {

Axis EvenAxis(Input input, Lookup lookup, const dp::Ticks& ticks, Fixed unit, Fixed limit) {
  return {.input = input,
          .lookup = lookup,
          .count = static_cast<uint32_t>(ticks.count),
          .step = std::min(ticks.step, kMaxFixed / unit) * unit,
          .limit = std::min(limit, kMaxFixed)};
}

}  // namespace

std::optional<PlantState> StateAt(const dp::Mdp& mdp, const dp::Position& position) {
  const dp::Grid& grid = mdp.grid;
  PlantState state = {.serviceable = mdp.Stock(position.serviceable),
                      .returned = position.returned * grid.returned.step,
                      .allowances = position.allowances * grid.allowances.step,
                      .price_level = static_cast<int>(position.price)};
  if (position.ceiling > 0) {
    const Fixed kept = kOne - mdp.dynamics->rules.min_cut;
    const __int128 ceiling = position.ceiling * grid.ceilings.step;
    if (ceiling > __int128{kept} * kMaxQuantity) return std::nullopt;
    state.last_emissions =
        static_cast<Fixed>((ceiling * kOne + kept - 1) / kept);  // The least that gives it.
  }
  return state;
}

std::vector<Axis> AxesOf(const dp::Mdp& mdp) {
  const Dynamics& dynamics = *mdp.dynamics;
  const dp::Grid& grid = mdp.grid;
  std::vector<Axis> axes;
  if (dynamics.forecast) {
    axes.push_back(
        CalendarAxis(dynamics.forecast->span, dynamics.forecast->first, dynamics.periods));
  } else if (dynamics.horizon > 0 || dynamics.periods > 1) {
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
  axes.back().origin = mdp.Stock(0) * kOne;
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

PolicyParts FrameOf(const dp::Mdp& mdp) {
  PolicyParts parts = {.axes = AxesOf(mdp), .rules = mdp.dynamics->rules};
  if (mdp.dynamics->lead_time > 1) parts.pipeline = dp::PipelineOf(*mdp.dynamics);
  return parts;
}

PolicyParts RecoveryParts(const dp::RecoverySolution& solution) {
  const dp::Mdp& mdp = solution.mdp;
  const Rules& rules = mdp.dynamics->rules;
  PolicyParts parts = FrameOf(mdp);
  for (const Output output :
       {Output::kManufacture, Output::kRemanufacture, Output::kBuy, Output::kSell}) {
    if (rules.buy_limit + rules.sell_limit > 0 || output < Output::kBuy)
      parts.outputs.push_back(output);
  }
  absl::flat_hash_map<dp::Choice, uint32_t> leaf_of;
  std::vector<uint32_t> cells;
  cells.reserve(solution.choices.size());
  for (const dp::Choice choice : solution.choices) {
    const auto [leaf, fresh] = leaf_of.try_emplace(choice, leaf_of.size());
    cells.push_back(leaf->second);
    if (!fresh) continue;
    const Action action = ServedAction(mdp, choice);
    const double trade = ToDouble(action.trade);
    const std::array values = {static_cast<double>(action.manufacture),
                               static_cast<double>(action.remanufacture), std::max(trade, 0.0),
                               std::max(-trade, 0.0)};
    std::copy_n(values.begin(), parts.outputs.size(), std::back_inserter(parts.leaves));
  }
  SetTable(cells, parts);
  return parts;
}

dp::RecoverySolution Follow(const dp::Mdp& mdp, Controller controller) {
  dp::RecoverySolution followed = {.mdp = mdp};
  followed.mdp.trade_codes = 1;
  followed.choices.reserve(mdp.dynamics->periods * mdp.grid.States());
  absl::flat_hash_map<std::array<int64_t, 3>, dp::Choice> known;
  std::vector<dp::Move> moves;
  for (int period = 0; period < mdp.dynamics->periods; ++period) {
    for (int64_t slice = 0; slice < mdp.Slices(); ++slice) {
      mdp.ForEachInSlice(slice, [&](int64_t /*index*/, dp::Position position) {
        std::optional<PlantState> state = StateAt(mdp, position);
        position.ceiling = 0;
        const Action action = controller(period, state ? *state : *StateAt(mdp, position));
        const auto [entry, fresh] = known.try_emplace(
            {action.manufacture, action.remanufacture, action.trade}, moves.size());
        if (fresh) moves.push_back(mdp.MoveFor(action));
        followed.choices.push_back(entry->second);
      });
    }
  }
  followed.mdp.SetMoves(std::move(moves));
  return followed;
}

GridPoint GridPointOf(const Dynamics& dynamics, int64_t period, const PlantState& state) {
  GridPoint point;
  point[Input::kServiceable] = state.serviceable * kOne;
  point[Input::kReturned] = state.returned * kOne;
  point[Input::kAllowances] = state.allowances;
  point[Input::kLastEmissions] = dynamics.rules.SaleCeiling(state.last_emissions);
  point[Input::kPeriod] = dynamics.NameOf(period) * kOne;
  point[Input::kAllowancePrice] = ToFixed(dynamics.prices[state.price_level].buy);
  return point;
}

Action ServedAction(const dp::Mdp& mdp, dp::Choice choice) {
  const Rules& rules = mdp.dynamics->rules;
  Action action = mdp.ActionOf(choice);
  action.trade = std::clamp(FloorDiv(action.trade + rules.lot / 2, rules.lot) * rules.lot,
                            -rules.sell_limit, rules.buy_limit);
  return action;
}

Action ActionOf(const Rules& rules, const Decision& decision) {
  return {.manufacture = std::llround(decision[Output::kManufacture] / rules.unit),
          .remanufacture = std::llround(decision[Output::kRemanufacture] / rules.unit),
          .trade = rules.scheme == Scheme::kBank
                       ? ToFixed(decision[Output::kBuy] - decision[Output::kSell])
                       : 0};
}

State InputsFor(const Policy& policy, const Dynamics& dynamics, int64_t period,
                const PlantState& state, DueUnits& due) {
  State inputs;
  const double unit = policy.rules()->unit;
  inputs[Input::kServiceable] = unit * static_cast<double>(state.serviceable);
  inputs[Input::kOnOrder] = unit * static_cast<double>(state.on_order);
  inputs[Input::kReturned] = unit * static_cast<double>(state.returned);
  inputs[Input::kAllowances] = ToDouble(state.allowances);
  // From a million tonnes the engine keeps six decimals, which must not lower the sale ceiling.
  inputs[Input::kLastEmissions] =
      ToDouble(state.last_emissions) + (state.last_emissions >= 1'000'000 * kOne ? 5e-7 : 0);
  const Axis& first = policy.axes()[0];
  inputs[Input::kPeriod] = first.lookup == Lookup::kCalendar
                               ? ToDouble(first.levels[std::min<size_t>(period, first.count - 1)])
                               : static_cast<double>(period % dynamics.periods + 1);
  for (const int64_t units : state.pipeline) due.push_back(unit * static_cast<double>(units));
  inputs.due = due;
  inputs[Input::kAllowancePrice] = dynamics.prices[state.price_level].buy;
  return inputs;
}

Action Ask(const Policy& policy, const Dynamics& dynamics, int64_t period,
           const PlantState& state) {
  DueUnits due;
  const State inputs = InputsFor(policy, dynamics, period, state, due);
  return ActionOf(*policy.rules(), policy.Decide(inputs).value());  // Every input is in range.
}

absl::Status VerifyServed(const Policy& policy, const dp::RecoverySolution& solution) {
  // A prime, so that the sample falls on every point of each axis.
  constexpr int64_t kOneIn = 23;
  const dp::Mdp& mdp = solution.mdp;
  const Rules& rules = mdp.dynamics->rules;
  std::atomic<int64_t> wrong = 0;
  ParallelFor(mdp.dynamics->periods * mdp.Slices(), [&](size_t task) {
    const int64_t period = static_cast<int64_t>(task) / mdp.Slices();
    const int64_t first = period * mdp.grid.States();
    mdp.ForEachInSlice(static_cast<int64_t>(task) % mdp.Slices(),
                       [&](int64_t index, const dp::Position& position) {
                         if (!mdp.grid.exact && (first + index) % kOneIn != 0) return;
                         const std::optional<PlantState> state = StateAt(mdp, position);
                         if (!state) return;
                         const dp::Choice choice = solution.choices[first + index];
                         // A coarse grid's trades are not whole lots, and the engine has to repair
                         // those.
                         const Action solved =
                             mdp.grid.exact
                                 ? mdp.ActionOf(choice)
                                 : rules.Repair(ServedAction(mdp, choice), state->holdings());
                         if (Ask(policy, *mdp.dynamics, period, *state) != solved) ++wrong;
                       });
  });
  if (wrong == 0) return absl::OkStatus();
  return absl::InternalError(absl::StrCat("the compiled policy differs from the solver's in ",
                                          wrong.load(), " states; please report this model"));
}

}  // namespace capstock
