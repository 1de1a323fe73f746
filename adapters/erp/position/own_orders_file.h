// Reads a planner's own orders: a row for each item, with `manufacture`, `remanufacture` or both.
#pragma once

#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/model.pb.h"
#include "engine/item/fit.h"

namespace capstock {

// By item. A blank cell leaves that quantity to Capstock, and 0 fixes it at none.
absl::StatusOr<std::map<std::string, FixedOrder>> ReadOwnOrders(const Source& source,
                                                                const v1::TableFormat& format);

}  // namespace capstock
