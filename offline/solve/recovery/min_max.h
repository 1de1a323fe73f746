// What an ERP does, the (s,S) policy: at or below a reorder point s, or min, order up to S, or max.
#pragma once

#include <cstdint>

#include "offline/solve/recovery/dynamics.h"

namespace capstock {

// The levels are of the inventory position.
struct MinMax {
  // For demand with this mean and standard deviation a period. `min` covers the lead time and one
  // period more with probability `service`, if demand is normal. `max` adds the economic order
  // quantity.
  static MinMax Textbook(const Dynamics& dynamics, double mean, double sd, double service);

  // Takes returns first where they are the cheaper, and makes the rest new. Buys what it must, and
  // never sells.
  Action Follow(const Dynamics& dynamics, const PlantState& state) const;

  int64_t min = 0;
  int64_t max = 0;
};

// The economic order quantity, held to 200 periods' worth where holding costs next to nothing.
double EconomicLot(double mean, double setup_cost, double holding_cost);

// How an item is made new in its usual lots. Quantities and costs may be in any one unit.
struct LotCycle {
  double rate = 0;  // Of demand, a period.
  double lot = 0;
  double setup_cost = 0;
  double holding_cost = 0;
  double unit_cost = 0;
  int lead_time = 0;
  double demand_left = 0;  // Before the item ends. Infinite if it does not.
};

// The least margin on a lost sale that an item with a service target is solved at.
//
// A target is a mean, and a lot lasts for many periods. So the cheapest way to meet it could be to
// leave the shelf empty for whole periods between lots. At this margin the next lot is always
// ordered before that.
double LeastServiceMargin(const LotCycle& cycle);

}  // namespace capstock
