// Reads the table of drivers, such as prices and promotions.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/model.pb.h"
#include "offline/forecast/drivers/drivers.h"

namespace capstock {

// Each column besides the item and the date is a driver, unless it holds only text, which gets a
// warning. Several rows in one period give their mean.
absl::StatusOr<Drivers> ReadDriversFile(const Source& source, const v1::TableFormat& format,
                                        Span span, std::vector<std::string>& warnings);

}  // namespace capstock
