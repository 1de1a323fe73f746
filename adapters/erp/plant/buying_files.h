// Reads the tables of suppliers, of their offers and of their past deliveries.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/plant.pb.h"
#include "offline/plan/nightly/sourcing.h"

namespace capstock {

// Each adds to `notes` how its table was understood.
absl::StatusOr<std::vector<Supplier>> ReadSuppliers(const Source& source,
                                                    const v1::TableSource& settings,
                                                    std::vector<std::string>& notes);
// Those that hold on `today`, with their lead times in periods of `span`.
absl::StatusOr<std::vector<Offer>> ReadOffers(const Source& source, const v1::TableSource& settings,
                                              absl::CivilDay today, Span span,
                                              std::vector<std::string>& notes);
// `key` is the table's in the plant file, or "" if flags say how it is written.
absl::StatusOr<std::vector<Delivery>> ReadDeliveries(const Source& source,
                                                     const v1::TableSource& settings,
                                                     const std::string& key,
                                                     std::vector<std::string>& notes);

}  // namespace capstock
