// Frees a text from the way in which it was written: its case, accents, spaces and brackets.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/string_view.h"

namespace capstock {

// Without spaces of any kind, no-break and zero-width ones too, at either end, or the NULs
// that pad a fixed-width field.
absl::string_view Trim(absl::string_view text);

// Letters and digits only, in lower case and without accents: "Quantité (pcs)" is "quantitepcs".
std::string Simplified(absl::string_view text);

// The words of `text`, as Simplified gives them. "UnitPrice (EUR)" has unit, price and eur.
std::vector<std::string> WordsOf(absl::string_view text);

// A header without the unit or remark in brackets at its end, and that remark.
inline absl::string_view WithoutRemark(absl::string_view header) {
  return header.substr(0, header.find_first_of("(["));
}
inline absl::string_view RemarkOf(absl::string_view header) {
  return header.substr(WithoutRemark(header).size());
}

// Whether a field such as holding_rate holds a share, which may be written as a percentage.
inline bool NamesAShare(std::string_view field) {
  return field.ends_with("_rate") || field.ends_with("_yield") || field.ends_with("_share");
}

// The one of `known` that `word` most likely misspells, or "" if none is near.
std::string Suggest(absl::string_view word, std::span<const std::string> known);

}  // namespace capstock
