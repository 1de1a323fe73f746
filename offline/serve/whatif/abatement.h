// A plant's marginal abatement cost curve, from its year's program at each price of a tonne.
#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "capstock/v1/orders.pb.h"
#include "offline/base/monitor.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// Up to `highest_price`, or else to a little beyond the price at which the last item could switch.
// InvalidArgument if no item emits.
absl::StatusOr<v1::AbatementCurve> FindAbatementCurve(PlantInputs inputs,
                                                      std::optional<double> highest_price,
                                                      const Progress& progress);

}  // namespace capstock
