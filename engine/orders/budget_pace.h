// Keeps a schedule in step with a carbon budget that binds.
//
// Each night prices a tonne anew, so a plant that emits too fast or too slowly is soon corrected. A
// schedule has only one night's price, at which some item is indifferent, and it would keep that
// item's choice all year. So its later periods favour remaking a little while their emissions are
// ahead of the demand, and making while they are behind it. What a new unit costs is left as it is,
// or orders would be put off and shelves would run empty.
#pragma once

#include <span>
#include <vector>

#include "engine/item/fit.h"
#include "engine/orders/planned_item.h"

namespace capstock {

struct Pace {
  void Steer(Bid& bid) const;

  double tonnes_left = 0;  // At the period's start, if they were used in step with the demand.
  double price = 0;        // The night's, of a tonne.
  int period = 0;
};

// By period of a schedule. The first has none, since the night has just priced it.
std::vector<Pace> PacesOfBudget(std::span<const PlannedItem* const> items, int periods);

}  // namespace capstock
