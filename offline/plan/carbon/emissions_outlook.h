// What a plant will emit in each period of the coming year, and how far that may stray.
//
// Each item's demand is brought forward by its lead time, and multiplied by the tonnes that its
// policy emits for a unit. The uncertainty is measured on the whole plant's past demand, weighted
// by emissions, so it includes items that rise and fall together. Comparing each period with the
// same one a year before gives two errors: one that changes from period to period, and one of at
// least 5% that lasts all year.
#pragma once

#include <span>

#include "capstock/v1/plant.pb.h"
#include "engine/base/calendar.h"
#include "offline/compile/compiler/batch.h"

namespace capstock {

// Sets the period_error and the level_error of `outlook` from `past`: the plant's demand in each
// whole period, weighed by its emissions. Since that is a sum, items whose errors move together
// count as they did.
void MeasureErrors(std::span<const double> past, Span span, v1::EmissionsOutlook& outlook);

// The plan's outlook, with its means and its timing_error. `items` are the outcomes of the plan's
// items that have a model.
v1::EmissionsOutlook OutlookOfPolicies(const v1::NightPlan& plan,
                                       std::span<const CompileOutcome> items);

}  // namespace capstock
