// What suppliers' past deliveries show, and what their lateness costs.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "capstock/v1/model.pb.h"
#include "capstock/v1/plant.pb.h"
#include "offline/plan/buying/lead_times.h"

namespace capstock {

using DeliveriesBySupplier = std::map<std::string, std::vector<Delivery>>;

// Of those that have come. Their stated lead times count periods of `span`.
v1::SupplierReport ReportDeliveries(const std::string& name, std::span<const Delivery> deliveries,
                                    Span span);

// The same for each supplier, with how well each month's orders were forecast, to the day, from
// what was known when the month began.
v1::DeliveriesReport CheckLeadTimes(const DeliveriesBySupplier& by_supplier);

// What an item costs more in a year, in stock, orders and shortages, than if it always came after
// its stated lead time.
double YearlyCostOfLateness(const v1::RecoveryModel& model);

}  // namespace capstock
