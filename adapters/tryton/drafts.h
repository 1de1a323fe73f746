// A draft production order, with the moves that make it change the stock once it is done.
#pragma once

#include <string>

#include "adapters/tryton/site.h"

namespace capstock {

struct Draft {
  std::string reference;
  const Product* product = nullptr;
  bool remake = false;
  double quantity = 0;
  absl::CivilDay start;
  absl::CivilDay end;
};

// In one call, so wholly or not at all. What is made follows the product's first bill of materials,
// if it has one. What is remade comes out of the warehouse's returns, which it must have.
absl::Status CreateDraft(Tryton& tryton, const Warehouse& warehouse, const Draft& draft);

}  // namespace capstock
