// The stocks and the levels of cores for which an item's cost-to-go is kept.
#pragma once

#include "engine/item/item_plan.h"

namespace capstock {

// Sets plan.stocks and plan.cores.levels from the plan's forecast, lots and capacities. The stocks
// are for the periods from `now` on.
void SetGrids(ItemPlan& plan, int now = 0);

// A stock of cores lies `share` of the way from level `below` to the next.
struct CorePlace {
  int below = 0;
  float share = 0;
};
// What lies beyond the last level is placed at it. With a single level, `share` is always 0.
inline CorePlace PlaceOfCores(const std::vector<double>& levels, double cores, int from = 0) {
  const int last = static_cast<int>(levels.size()) - 1;
  int below = from;
  while (below > 0 && cores < levels[below]) --below;
  while (below < last && cores >= levels[below + 1]) ++below;
  if (below == last || cores <= 0) return {below, 0};
  return {below, static_cast<float>((cores - levels[below]) / (levels[below + 1] - levels[below]))};
}

}  // namespace capstock
