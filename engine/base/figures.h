// Numbers as people like to read them.
#pragma once

#include <string>

#include "absl/strings/string_view.h"

namespace capstock {

// With thousands marks, and as many decimals as suit its size: 2,732.71, 0.0415, 12.
std::string Pretty(double value);
// Rounded to three digits, so that a trifle does not make a new policy. Never below 0.
double ThreeDigits(double value);
// With exactly two decimals.
std::string Money(double value);
std::string Percent(double share);
// Such as "1 item" and "2,674 items".
std::string Counted(double count, absl::string_view one, absl::string_view many = "");

}  // namespace capstock
