// Builds price levels and transitions from a table of past prices.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "adapters/files/document.h"
#include "capstock/v1/model.pb.h"

namespace capstock {

// Replaces the price_history of `carbon`, which stands at `path` in `document`, with levels and
// transitions. Returns the level of the latest price.
absl::StatusOr<int> ReadPriceHistory(const Document& document, const std::string& path,
                                     v1::Carbon& carbon);

}  // namespace capstock
