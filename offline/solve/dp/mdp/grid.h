// Chooses the states and actions to solve over: all of them if they fit, else a coarser set.
//
// A model gets a reduced grid if it has too many states, counting every period, or if one sweep
// would take more than 1e11 comparisons. Each axis then has a coarser step, and an outcome between
// two points goes to either, with the chances that keep its mean. A capacity far beyond use is left
// out of the grid, which grows again if the policy presses on its end. The grid holds enough cores
// to remake the largest likely order, and a larger pile is served as that one is.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "offline/solve/recovery/dynamics.h"

namespace capstock::v1 {
class SolveOptions;
}

namespace capstock::dp {

// An evenly spaced axis: the points i * step, for i from 0 to count - 1.
struct Ticks {
  int64_t last() const { return (count - 1) * step; }

  int64_t step = 1;
  int64_t count = 1;
};

// The quantities that a process is tried at: the permitted ones up to `most`, about `step` apart.
struct Quantities {
  std::vector<int64_t> List(const ProcessRules& process) const;
  int64_t EstimateCount(const ProcessRules& process) const;

  int64_t step = 1;
  int64_t most = 0;
};

// How far the grid extends along each stock. It falls short of a capacity that is far beyond use.
struct Reach {
  bool operator==(const Reach&) const = default;

  int64_t serviceable = 0;
  int64_t returned = 0;
  Fixed allowances = 0;
};

struct Grid {
  // The states of one period.
  int64_t States() const {
    return prices * ceilings.count * serviceable.count * returned.count * allowances.count;
  }
  // How many values "allowances held after trading" takes.
  int64_t Budgets() const { return allowances.count + (buys + sells) * trade_stride; }

  // Whether this is the model itself: every step is its own, no capacity is out of reach but an
  // unlimited one, and the lead time is at most 1.
  bool exact = true;
  bool of_forecast = false;  // Whether its model has one, and so is known only roughly.
  Reach reach;
  int64_t prices = 1;
  Ticks serviceable;  // In units, counted from the deepest backlog.
  Ticks returned;     // In units.
  Ticks allowances;   // In Fixed tonnes.
  // Last period's emissions matter only through the most that may now be emitted with a sale, so
  // that ceiling is the state. In Fixed tonnes; a single point unless `gated`.
  Ticks ceilings;
  bool gated = false;
  Quantities manufacture;
  Quantities remanufacture;
  // The most good units that are tried from both processes at once, beyond one run of remaking.
  int64_t most_together = kMaxQuantity;
  // Trades run from `sells` steps sold to `buys` steps bought. A step is trade_step Fixed tonnes,
  // and moves trade_stride points along the allowances.
  Fixed trade_step = kOne;
  int64_t trade_stride = 1;
  int64_t buys = 0;
  int64_t sells = 0;
};

struct GridBudget {
  double states = 0;        // Over all periods.
  double exact_work = 0;    // Comparisons in a sweep, for an exact grid...
  double coarse_work = 0;   // ...and for a coarse one.
  int64_t finest_step = 1;  // Of the serviceable stock.
};

// The budget that `options` asks for, with its defaults filled in but for max_work.
GridBudget BudgetOf(const v1::SolveOptions& options, const Dynamics& dynamics);

// The model's own capacities.
Reach FullReach(const Dynamics& dynamics);

// The stocks that a good policy is likely to stay within, from demand, lots and set-up costs.
Reach LikelyReach(const Dynamics& dynamics);

// The grid over `reach` at the model's own steps, whatever its size. Unless it is to be `exact`, it
// leaves out quantities that pay only in contrived cases.
Grid FinestGrid(const Dynamics& dynamics, const Reach& reach, bool exact);

// A grid over the same stocks as `grid`, with about a third as many points along each.
Grid CoarserGrid(const Dynamics& dynamics, const Grid& grid);

// Whether the exact grid over `reach` is within `budget`.
bool FitsExactly(const Dynamics& dynamics, const Reach& reach, const GridBudget& budget);

// The finest grid over `reach` within `budget`. InvalidArgument if even the coarsest is too large.
absl::StatusOr<Grid> ChooseGrid(const Dynamics& dynamics, const Reach& reach,
                                const GridBudget& budget);

}  // namespace capstock::dp
