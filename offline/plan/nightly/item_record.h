// What a night remembers of each item for the order list: its sales, and its earlier forecasts.
#pragma once

#include "capstock/v1/plant.pb.h"
#include "offline/forecast/forecast.h"

namespace capstock {

// From this night alone.
v1::ItemRecord RecordOf(const v1::History& history, const ItemFacts& facts,
                        const ItemForecast& forecast);

// How many periods the history has gained from one night to the other, or lost if that is negative.
// Nothing if they cannot be compared.
std::optional<int> PeriodsGained(const v1::NightRecord& before, const v1::NightRecord& night);

// Adds to the item records of `night` what the nights `before` it had forecast.
void RememberForecasts(const v1::NightRecord& before, v1::NightRecord& night);

}  // namespace capstock
