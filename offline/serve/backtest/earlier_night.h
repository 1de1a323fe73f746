// A plant as an earlier night would have found it.
#pragma once

#include <map>
#include <string>

#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// For how many periods an earlier night is shown the drivers.
int DriversKnownAhead(const PlantInputs& inputs);

// With only the first `periods` of the history, and the carbon prices quoted by then. The forecast
// file and the end dates are left out, since nothing says when they became known, and so are the
// model files.
PlantInputs AsOf(PlantInputs inputs, int periods);

// An item's demand and returns in each of the history's periods, without its cancelled orders.
// The demand is NaN where it is unknown.
Series ActualsOf(const v1::History& history, const v1::ItemHistory* past);

// By component: its own sales, and what its parents' sales have had in them.
std::map<std::string, Series> UsageOfComponents(const PlantInputs& inputs);

}  // namespace capstock
