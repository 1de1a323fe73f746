// The twin, in formulas, of the engine's way from a state to a point of the grid.
#pragma once

#include "adapters/export/formula_writer.h"

namespace capstock {

// Names in billionths, by Input: as the caller gave it, and at its point of the grid.
struct Located {
  EnumArray<Input, Expression, kInputCount> given;
  EnumArray<Input, Expression, kInputCount> point;
  Expression valid;
  Expression promised = "0";  // Promised units to add to the order.
  std::vector<std::string> optional_inputs;
};

Located Locate(const Policy& policy, const Dialect& dialect, FormulaWriter& w);

}  // namespace capstock
