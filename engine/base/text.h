// Numbers and users' words inside messages.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

namespace capstock {

// The shortest text that reads back as `value`; 1000000 rather than 1e+06.
inline std::string NumberText(double value) {
  std::array<char, 48> text{};
  const bool plain = value == 0 || (std::abs(value) >= 1e-9 && std::abs(value) < 1e15);
  const auto format = plain ? std::chars_format::fixed : std::chars_format::general;
  return {text.data(), std::to_chars(text.begin(), text.end(), value + 0.0, format).ptr};
}

// `text` in quotes, with control characters escaped, and cut short if it is long.
inline std::string Quoted(absl::string_view text) {
  constexpr size_t kLongest = 80;
  size_t size = std::min(text.size(), kLongest);
  while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80) --size;  // Mid-character.
  return absl::StrCat("\"", absl::Utf8SafeCHexEscape(text.substr(0, size)),
                      size < text.size() ? "...\"" : "\"");
}

}  // namespace capstock
