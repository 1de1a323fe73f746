#include "engine/base/figures.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace capstock {
namespace {

std::string Grouped(double value, int decimals) {
  std::string text = absl::StrFormat("%.*f", decimals, std::abs(value));
  for (size_t at = std::min(text.find('.'), text.size()); at > 3; at -= 3)
    text.insert(at - 3, 1, ',');
  const bool negative = value < 0 && text.find_first_of("123456789") != std::string::npos;
  return absl::StrCat(negative ? "-" : "", text);
}

}  // namespace

std::string Pretty(double value) {
  const double size = std::abs(value);
  const int decimals =
      size >= 10 || size < 1e-9 ? 2 : 2 - static_cast<int>(std::floor(std::log10(size)));
  std::string text = Grouped(value, std::min(decimals, 6));
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

double ThreeDigits(double value) {
  if (value <= 0) return 0;
  const double power = std::floor(std::log10(value)) - 2;
  const double unit = std::pow(10, std::abs(power));  // Whole, and so exact.
  return power < 0 ? std::round(value * unit) / unit : std::round(value / unit) * unit;
}

std::string Money(double value) { return Grouped(value, 2); }

std::string Percent(double share) {
  return Grouped(100 * share, std::abs(share) < 1e-3 && std::abs(share) >= 5e-6 ? 3 : 2) + "%";
}

std::string Counted(double count, absl::string_view one, absl::string_view many) {
  if (count == 1) return absl::StrCat("1 ", one);
  return absl::StrCat(Pretty(count), " ",
                      many.empty() ? absl::StrCat(one, "s") : std::string(many));
}

}  // namespace capstock
