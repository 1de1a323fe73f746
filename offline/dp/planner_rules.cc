#include "offline/dp/planner_rules.h"

#include <cmath>

#include "absl/container/flat_hash_map.h"
#include "engine/item/item_plan.h"

namespace capstock::dp {
namespace {

// Cores stand in only where the good units stay within this share of the order's.
constexpr double kOutputKept = 0.1;

double GoodUnits(const Mdp& mdp, const Move& move) {
  return static_cast<double>(move.manufacture) +
         mdp.dynamics->yield() * static_cast<double>(move.remanufacture);
}

Choice WithCoresFirst(const Mdp& mdp, Choice choice, const Position& at) {
  const Dynamics& dynamics = *mdp.dynamics;
  const Move& chosen = mdp.MoveOf(choice);
  const auto cost = [&](const Move& move) {
    return dynamics.Cost(
        dynamics.Act({move.manufacture, move.remanufacture}, static_cast<int>(at.price)));
  };
  const auto setups = [&](const Move& move) {
    return (move.manufacture > 0 ? dynamics.rates[Flow::kManufactureRuns] : 0) +
           (move.remanufacture > 0 ? dynamics.rates[Flow::kRemanufactureRuns] : 0);
  };
  const double new_unit = cost({.manufacture = 1}) - dynamics.rates[Flow::kManufactureRuns];
  const double saving = dynamics.yield() * new_unit - cost({.remanufacture = 1}) +
                        dynamics.rates[Flow::kRemanufactureRuns];
  const double output = GoodUnits(mdp, chosen);
  double best_gain = 0;
  for (size_t i = 0; i < mdp.moves.size() && saving > 0; ++i) {
    const Move& move = mdp.moves[i];
    const int64_t more = move.remanufacture - chosen.remanufacture;
    const double off = std::abs(GoodUnits(mdp, move) - output);
    if (more <= 0 || move.manufacture >= chosen.manufacture || move.used.Ceiling() > at.returned ||
        off > std::max(kOutputKept * output, 0.5))
      continue;
    // The output matters more than the last core does.
    const double gain =
        kEarlyCashCost * saving * (static_cast<double>(more) - 2 * off / dynamics.yield()) -
        (setups(move) - setups(chosen));
    if (gain > best_gain) best_gain = gain, choice = static_cast<Choice>(i * mdp.trade_codes);
  }
  return choice;
}

}  // namespace

void ApplyPlannerRules(const Mdp& mdp, std::span<Choice> choices) {
  const Grid& grid = mdp.grid;
  const int64_t stride = grid.returned.count;  // From one stock to the next.
  const auto output = [&](Choice choice) { return GoodUnits(mdp, mdp.MoveOf(choice)); };
  absl::flat_hash_map<std::array<int64_t, 3>, Choice> known;
  for (; !choices.empty(); choices = choices.subspan(grid.States())) {
    for (int64_t slice = 0; slice < mdp.Slices(); ++slice) {
      mdp.ForEachInSlice(slice, [&](int64_t state, const Position& at) {
        Choice& choice = choices[state];
        if (mdp.dynamics->cores_first && at.returned > 0 && mdp.MoveOf(choice).manufacture > 0) {
          const auto [entry, fresh] = known.try_emplace({choice, at.returned, at.price});
          if (fresh) entry->second = WithCoresFirst(mdp, choice, at);
          choice = entry->second;
        }
        if (at.serviceable == 0) return;
        const Choice before = choices[state - stride];
        if (output(before) > 0 && output(choice) > output(before)) choice = before;
        // An order that pays at this stock is not put off at any lower one.
        for (int64_t lower = 1; lower <= at.serviceable && output(choice) > 0 &&
                                output(choices[state - lower * stride]) == 0;
             ++lower)
          choices[state - lower * stride] = choice;
      });
    }
  }
}

}  // namespace capstock::dp
