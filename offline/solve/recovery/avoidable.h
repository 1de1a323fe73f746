// Avoidable cost: what is paid beyond meeting all demand in the cheapest way, just in time.
//
// Making what is sold costs the same under every policy and is most of the total, so policies are
// compared on the rest: holding, backlog, set-ups, disposal, the margin on lost sales, and the
// premium for making new what could have been remade.
#pragma once

#include "offline/solve/recovery/dynamics.h"

namespace capstock {

// What one more of each is worth to a plant that meets demand in that way.
struct UnitValues {
  double finished = 0;
  double returned = 0;
  // The emissions that it spares.
  double finished_tonnes = 0;
  double returned_tonnes = 0;
};

// For a plant that has these returns for this demand, and pays its market price for carbon.
UnitValues UnitValuesOf(const Dynamics& dynamics, double demand, double returns);

// What is lost on each core that is remade only because it would otherwise be held for ever, in a
// stock without a limit. 0 where remaking pays, or where cores can be disposed of or cost nothing.
double ForcedRemakingLoss(const Dynamics& dynamics);

// What the demand and the returns of `flows` cost at those values. A unit that arrives after a
// period's demand always pays that period's holding, so this includes that.
double UnavoidableCost(const Dynamics& dynamics, const UnitValues& values, const Flows& flows);

// Of `flows` from the model's start, in total over a horizon or else per period.
double AvoidableCost(const Dynamics& dynamics, const Flows& flows);

}  // namespace capstock
