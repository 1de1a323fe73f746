#include "offline/solve/recovery/level_rule.h"

#include <algorithm>

namespace capstock {

Action LevelRule::Follow(const Rules& rules, const PlantState& state) const {
  const int64_t position = state.serviceable + state.on_order;
  const auto wanted = [&](int64_t level, int64_t made) {
    return position > reorder_at
               ? 0
               : std::max<int64_t>(std::min(level - position, most_output) - made, 0);
  };
  Action action;
  action.remanufacture = rules.FitRemanufacture(wanted(remake_up_to, 0), state.returned * kOne);
  action.manufacture =
      std::min(wanted(make_up_to, action.remanufacture), rules.manufacture.capacity);
  const Fixed held = state.allowances + rules.grant;
  const Fixed spare = held + rules.buy_limit - reserve - rules.Emissions(0, action.remanufacture);
  if (rules.scheme == Scheme::kBank && rules.Emissions(action.manufacture, 0) > spare) {
    action.manufacture = rules.manufacture.Within(std::max<Fixed>(spare, 0));
  }
  if (const int64_t more = wanted(top_up_to, action.manufacture); more > action.remanufacture) {
    action.remanufacture = rules.FitRemanufacture(more, state.returned * kOne);
  }
  action = rules.FitProduction(action, state.allowances);
  const Fixed emissions = rules.Emissions(action.manufacture, action.remanufacture);
  action.trade = rules.FitTrade(target - held + emissions, emissions, state.allowances,
                                rules.SaleCeiling(state.last_emissions));
  return action;
}

}  // namespace capstock
