// Reads a planner's own orders: a row for each item, with `manufacture`, `remanufacture` or both.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/civil_time.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/model.pb.h"
#include "engine/item/fit.h"

namespace capstock {

struct OwnOrders {
  // A blank cell leaves that quantity to Capstock, and 0 fixes it at none.
  std::map<std::string, FixedOrder> by_item;
  // The earliest in a column `date`, and where that stands.
  std::optional<absl::CivilDay> date;
  std::string dated_at;
};

absl::StatusOr<OwnOrders> ReadOwnOrders(const Source& source, const v1::TableFormat& format);

}  // namespace capstock
