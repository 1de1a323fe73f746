// Exact decimal amounts. In doubles 0.1 + 0.2 > 0.3, and a plant would buy a lot too many.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace capstock {

// A count of billionths: of a tonne, of a unit, or of the whole for a share.
using Fixed = int64_t;

inline constexpr Fixed kOne = 1'000'000'000;
// The largest quantity, in units or tonnes. Nine of them still sum within a Fixed.
inline constexpr int64_t kMaxQuantity = 1'000'000'000;
inline constexpr Fixed kMaxFixed = kMaxQuantity * kOne;

// The nearest Fixed to a finite `value`, saturating at kMaxFixed either way.
inline Fixed ToFixed(double value) {
  if (std::abs(value) < 1e6) [[likely]]
    return std::llrint(value * 1e9);
  // From a million up, a double no longer holds nine decimals, so keep six.
  return std::llrint(std::clamp<double>(value, -kMaxQuantity, kMaxQuantity) * 1e6) * 1000;
}

inline double ToDouble(Fixed value) { return static_cast<double>(value) / kOne; }

// share * amount, rounded down. The share is from 0 to kOne, and the amount is not negative.
inline Fixed ShareOf(Fixed share, Fixed amount) {
  const auto whole = static_cast<uint64_t>(amount) / kOne;  // Unsigned division is quicker.
  return static_cast<Fixed>(whole * share + (amount - whole * kOne) * share / kOne);
}

// Quotients of any `value` by a positive `divisor`, rounded down and up.
inline int64_t FloorDiv(int64_t value, int64_t divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}
inline int64_t CeilDiv(int64_t value, int64_t divisor) { return -FloorDiv(-value, divisor); }

}  // namespace capstock
