// What a plant file says about carbon.
#pragma once

#include <algorithm>
#include <cmath>

#include "capstock/v1/plant.pb.h"
#include "engine/model/prices.h"
#include "offline/model/faults.h"

namespace capstock {

// Tonnes per period. A limit may be infinite.
struct Market {
  // The purchase that `emissions` call for, within the limits. Negative for a sale.
  double Trade(double emissions) const {
    return std::clamp(emissions - grant, -sell_limit, buy_limit);
  }
  double CostOf(double trade) const { return trade * (trade > 0 ? price.buy : price.sell); }

  double grant = 0;
  double buy_limit = 0;
  double sell_limit = 0;
  Price price;
  double ceiling = HUGE_VAL;  // What a tonne costs that cannot be bought in time.
};

void CheckPlantCarbon(const v1::PlantCarbon& carbon, const Checker& check);

// The prices, levels and transitions of `carbon`, and nothing else.
v1::Carbon MarketPrices(const v1::PlantCarbon& carbon);

// Whether the plant has a compliance year, a grant or a limit.
bool HasAccount(const v1::PlantCarbon& carbon);
// Whether items pay an internal price: the plant has an account or a strategy.
bool HasInternalPrice(const v1::PlantCarbon& carbon);

// What is there for the items in a period. Without a price there is no market on that side.
Market MarketOf(const v1::Plant& plant);
// Of `tonnes` a year.
double PerPeriod(const v1::Plant& plant, double tonnes);

}  // namespace capstock
