// From the rows of a Plan request to the state of each item.
#pragma once

#include "absl/status/statusor.h"
#include "capstock/v1/service.pb.h"
#include "engine/orders/plant_today.h"

namespace capstock {

inline bool HasRows(const v1::PlanRequest& request) {
  return request.stock_size() + request.receipts_size() + request.customer_orders_size() > 0;
}

// The request's rows, as the readers of a plant's files would give them. A row that cannot be used
// gets a fault, which names its field.
v1::PlantPosition TablesOf(const v1::PlanRequest& request);

// The state of the item of `policy`. Nothing if it is no item of this plan, such as an account or a
// superseded part.
std::optional<absl::StatusOr<v1::State>> StateFromRows(const PlantToday& plant,
                                                       const Policy& policy, bool missing_as_zero);

// A sentence on the codes in the rows that are neither among `policies` nor in the `night`'s
// record. Empty if there are none.
std::string UnknownCodes(const v1::PlantPosition& tables, std::span<const ServedPolicy> policies,
                         const v1::NightRecord& night);

}  // namespace capstock
