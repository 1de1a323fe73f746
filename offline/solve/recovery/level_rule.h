// A rule made of levels, which the genetic algorithm evolves and the simple rules are cases of.
#pragma once

#include "offline/solve/recovery/dynamics.h"

namespace capstock {

// At or below a reorder point, it remanufactures up to one level, manufactures up to a second
// without dipping into a reserve of allowances, and remanufactures up to a third what that left
// undone; all within a cap on the output. It then trades towards a target bank.
// The levels are of the inventory position.
struct LevelRule {
  static constexpr int64_t kNever = -kMaxQuantity;

  // The feasible action nearest to that.
  Action Follow(const Rules& rules, const PlantState& state) const;

  int64_t reorder_at = kMaxQuantity;
  int64_t remake_up_to = kNever;
  int64_t make_up_to = kNever;
  int64_t top_up_to = kNever;
  int64_t most_output = kMaxQuantity;
  Fixed reserve = 0;
  Fixed target = 0;
};

}  // namespace capstock
