// Reads a table of past prices.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/documents/document.h"
#include "capstock/v1/model.pb.h"
#include "engine/model/prices.h"

namespace capstock {

// In the order of their dates, with the prices of one day as their mean. Blank prices are skipped.
// Errors name the settings by their `path` in the plant file.
absl::StatusOr<std::vector<Quote>> ReadQuotes(const Source& source, const std::string& path,
                                              const v1::PriceHistory& settings);

// Reads and clears the price_history of `carbon`, which stands at `path` in `document`.
absl::StatusOr<PastPrices> ReadPriceHistory(const Document& document, const std::string& path,
                                            v1::Carbon& carbon);

}  // namespace capstock
