// Reads an ERP's export of stock, and sums each item's shelves.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/plant.pb.h"
#include "offline/model/faults.h"

namespace capstock {

void CheckStockSource(const v1::StockSource& settings, const Checker& check);

// `settings` have no faults. `key` is theirs in a plant file, or "" if they are flags, which it may
// share with other tables. A cell that
// cannot be read is a fault of its item alone.
absl::StatusOr<v1::PlantPosition::Stocks> ReadStockFile(const Source& source,
                                                        const v1::StockSource& settings,
                                                        const std::string& key = "",
                                                        bool shares_settings = false);

}  // namespace capstock
