// What a pull and a push both look up in Tryton: a warehouse and the products.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "adapters/tryton/client.h"

namespace capstock {

// Each is an id, and all but the last that of a location.
struct Warehouse {
  int64_t id = 0;
  std::optional<int64_t> dispatch;   // Its output zone, unless that is the storage zone too.
  std::optional<int64_t> receiving;  // Likewise its input zone.
  int64_t production = 0;
  int64_t output = 0;  // Where what is made goes.
  std::optional<int64_t> returns;
  int64_t currency = 0;  // The company's.
};

absl::StatusOr<Warehouse> FindWarehouse(Tryton& tryton, const TrytonOptions& options);

struct Product {
  int64_t id = 0;
  int64_t unit = 0;
  std::optional<int64_t> bill;  // Its first bill of materials.
  double cost = 0;
  double price = 0;
  bool producible = false;
  std::string fault;  // Why it cannot be planned, if it cannot.
};

// The active goods, by code. One without a code is under its name, with a
// fault.
absl::StatusOr<std::map<std::string, Product>> ReadProducts(Tryton& tryton);

// The search for those products.
Json Goods();

}  // namespace capstock
