// Purchase requests, which Tryton's buyers turn into purchases. They have no reference, so ours is
// their description.
#pragma once

#include <string>

#include "adapters/tryton/drafts.h"

namespace capstock {

inline constexpr const char* kPurchaseRequest = "purchase.request";

// Whether the server has that module, and this user may use it.
absl::StatusOr<bool> TakesPurchaseRequests(Tryton& tryton);

// From the party with the name or the code `supplier`, if there is just one.
absl::Status CreatePurchaseRequest(Tryton& tryton, const Warehouse& warehouse, const Draft& draft,
                                   const std::string& supplier);

}  // namespace capstock
