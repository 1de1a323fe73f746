// What a workbook's format says of how a cell shows its number.
#pragma once

#include <string>

#include "absl/strings/string_view.h"

namespace capstock {

struct NumberFormat {
  // One of those that a workbook does not spell out.
  static NumberFormat BuiltIn(size_t id);
  static NumberFormat FromCode(absl::string_view code);

  // `pattern`, filled with the digits of a whole number.
  std::string Filled(std::string digits) const;

  bool date = false;
  int whole_digits = 0;
  int decimals = 0;
  std::string pattern;  // If the format is that of a code, such as "A-"000 or 000-0000.
};

}  // namespace capstock
