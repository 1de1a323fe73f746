// Reads an ERP's list of open orders, which has a row for each order or for each of its lines.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/plant.pb.h"

namespace capstock {

enum class OrderKind : uint8_t { kReceipts, kCustomerOrders };

// `key` is that of `settings` in a plant file, or "" if the file comes from a flag. A list may have
// no rows. A cell that cannot be read is a fault of its item alone.
absl::StatusOr<v1::PlantPosition::OpenOrders> ReadOpenOrders(const Source& source,
                                                             const v1::TableSource& settings,
                                                             OrderKind kind,
                                                             const std::string& key = "");

}  // namespace capstock
