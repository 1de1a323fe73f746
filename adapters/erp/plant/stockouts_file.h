// Reads the table of days on which items were out of stock.
#pragma once

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/model.pb.h"
#include "offline/forecast/history/stockouts.h"

namespace capstock {

// Keeps only the periods of `timeline`. A row with a blank `to` is a stock-out that still lasts,
// and in a table without that column each row is one day.
absl::StatusOr<Stockouts> ReadStockoutsFile(const Source& source, const v1::TableFormat& format,
                                            const Timeline& timeline);

}  // namespace capstock
