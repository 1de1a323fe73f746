// From decisions to draft production orders and purchase requests in Tryton.
//
// An order's reference, such as "Capstock 2026-12-14 make PUMP-100 v3", says which period and
// process it is for. A push compares the orders that there are with those that there should be, and
// makes up the difference. So it can be repeated, whether or not it got to its end.
#pragma once

#include "adapters/erp/position/decisions_file.h"
#include "adapters/tryton/options.h"
#include "capstock/v1/plant.pb.h"
#include "offline/base/monitor.h"

namespace capstock {

// Changes nothing unless `apply`. An order that Tryton refuses is reported, and the rest go on.
absl::StatusOr<v1::PushReport> PushToTryton(const TrytonOptions& options,
                                            const DecisionsFile& decisions, absl::CivilDay today,
                                            bool apply, const Progress& progress);

}  // namespace capstock
