// The outlook: the whole plant's schedule for a year, summed by month.
#pragma once

#include <vector>

#include "absl/functional/function_ref.h"
#include "capstock/v1/orders.pb.h"
#include "engine/orders/schedule.h"

namespace capstock {

// Schedules `items` for a year, and adds the months to `list`. They have no schedule yet, and are
// in the order of their codes. `carbon` is the night's.
void AddOutlook(std::vector<ScheduledItem> items,
                absl::FunctionRef<const v1::ItemRecord&(const ScheduledItem&)> record_of,
                const v1::CarbonReport& carbon, v1::OrderList& list);

// The months of `list` together.
v1::OutlookMonth WholeYear(const v1::OrderList& list);

}  // namespace capstock
