// From an item's outlook to the distributions that its model is solved on.
#pragma once

#include "capstock/v1/plant.pb.h"
#include "offline/forecast/forecast.h"

namespace capstock {

// Sets the forecast of `model`, whose costs are set, and its demand and returns in the long run
// after that, which are the means of the coming year. `horizon` is the plant's, or 0.
void SetForecast(const Timeline& timeline, const ItemForecast& item, int horizon,
                 v1::RecoveryModel& model);

}  // namespace capstock
