#include "adapters/files/cells/number_format.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace capstock {
namespace {

constexpr char kDigit = '\1';
constexpr size_t kMaxPattern = 255;
constexpr size_t kMaxPlaceholders = 30;

// The first section of a format code.
struct Section {
  std::string placeholders;  // Without its literal text, colours and locale.
  std::string pattern;       // Its text, with kDigit for each zero.
  bool is_pattern = true;    // Whether it has nothing but text, zeros and a code's punctuation.
};

Section Scan(absl::string_view code) {
  Section section;
  for (size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    const char symbol = code[i];
    section.is_pattern &= absl::StrContains("\"\\0-/() ", symbol);
    if (symbol == '"' || symbol == '[') {
      const size_t end = std::min(code.find(symbol == '"' ? '"' : ']', i + 1), code.size());
      absl::StrAppend(&section.pattern, code.substr(i + 1, end - i - 1));
      i = end;
    } else if (absl::StrContains("\\_*", symbol)) {
      absl::StrAppend(&section.pattern, code.substr(++i, 1));
    } else {
      section.placeholders += absl::ascii_tolower(symbol);
      section.pattern += symbol == '0' ? kDigit : symbol;
    }
  }
  return section;
}

}  // namespace

NumberFormat NumberFormat::BuiltIn(size_t id) {
  return {.date = (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 36) ||
                  (id >= 50 && id <= 58),
          .decimals = id == 2 ? 2 : 0};
}

NumberFormat NumberFormat::FromCode(absl::string_view code) {
  auto [placeholders, pattern, is_pattern] = Scan(code);
  if (placeholders.find_first_of("dy") != std::string::npos) return {.date = true};
  if (is_pattern && pattern.size() <= kMaxPattern && absl::StrContains(pattern, kDigit))
    return {.pattern = std::move(pattern)};
  if (placeholders.size() > kMaxPlaceholders ||
      placeholders.find_first_not_of("0.") != std::string::npos)
    return {};
  const size_t point = std::min(placeholders.find('.'), placeholders.size());
  return {
      .whole_digits = static_cast<int>(point),
      .decimals = static_cast<int>(placeholders.size() - std::min(point + 1, placeholders.size()))};
}

// Digits fill it from the right, and its first place takes all that are left.
std::string NumberFormat::Filled(std::string digits) const {
  std::string filled = pattern;
  const size_t first = filled.find(kDigit);
  for (size_t i = filled.size() - 1; i > first; --i) {
    if (filled[i] != kDigit) continue;
    filled[i] = digits.empty() ? '0' : digits.back();
    if (!digits.empty()) digits.pop_back();
  }
  return filled.replace(first, 1, digits.empty() ? "0" : digits);
}

}  // namespace capstock
