// A plant's forecasts, and how well those of earlier nights would have done.
#pragma once

#include "capstock/v1/forecast.pb.h"
#include "offline/base/monitor.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Each earlier night learns anew, from the history before it alone.
v1::ForecastReport ReportForecasts(const PlantInputs& inputs, const Progress& progress = nullptr);

}  // namespace capstock
