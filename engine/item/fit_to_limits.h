// The search for the limits' prices, once it is known which suppliers' orders go out.
#pragma once

#include <set>
#include <span>
#include <string>

#include "engine/item/fit.h"

namespace capstock {

using SupplierNames = std::set<std::string>;

// As FitPeriod, but without the purchases. A component without a bid limits nothing.
FittedPeriod FitToLimits(std::span<const Bid* const> bids, const SupplierNames& going_out,
                         const Runner& runner);

}  // namespace capstock
