// Reads the bills of materials of Tryton's products.
#pragma once

#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "adapters/tryton/site.h"

namespace capstock {

// The units of each component in one unit of a product, by their codes. Both count in their default
// units.
using Bills = std::map<std::string, std::map<std::string, double>>;

// From each product's first bill. An input that is a phantom gives its own inputs.
absl::StatusOr<Bills> ReadBills(Tryton& tryton, const std::map<std::string, Product>& products);

}  // namespace capstock
