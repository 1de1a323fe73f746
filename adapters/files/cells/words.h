// Comparing words as people write them.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace capstock {

// Without spaces of any kind, no-break and zero-width ones too, at either end, or the NULs
// that pad a fixed-width field.
absl::string_view Trim(absl::string_view text);

// Letters and digits only, in lower case and without accents: "Quantité (pcs)" is "quantitepcs".
std::string Simplified(absl::string_view text);

// Where `word` stands in a `list` of words between spaces, or npos if it is not there.
size_t PlaceAmong(absl::string_view word, absl::string_view list);
inline bool IsAmong(absl::string_view word, absl::string_view list) {
  return PlaceAmong(word, list) != absl::string_view::npos;
}

// The words of `text`, as Simplified gives them. "UnitPrice (EUR)" has unit, price and eur.
std::vector<std::string> WordsOf(absl::string_view text);

// Whether `text` or one of its words is in such a list.
bool Mentions(absl::string_view text, absl::string_view list);

// The same, or one of the list's words of five letters or more is part of a word, as in
// "Klantnaam".
bool MentionsStem(absl::string_view text, absl::string_view list);

// Whether each of the words of `text` is in such a list.
bool MentionsOnly(absl::string_view text, absl::string_view list);

// Whether `header` is one of such a list, perhaps worded as a flag: "Is Closed", "Line Closed" and
// "Closed Indicator" are all closed.
bool NamesFlag(absl::string_view header, absl::string_view list);

// Whether a cell ticks a flag, as X, Yes and 1 do, or clears it. A blank does neither.
bool IsYes(absl::string_view cell);
bool IsNo(absl::string_view cell);

// A header without the unit or remark in brackets at its end, and that remark.
absl::string_view WithoutRemark(absl::string_view header);
inline absl::string_view RemarkOf(absl::string_view header) {
  return header.substr(WithoutRemark(header).size());
}

// Whether `text` names a pack of several units, such as a case or a pallet.
bool NamesPacks(absl::string_view text);

bool HasCurrencySign(absl::string_view text);

// The one of `known` that `word` most likely misspells, or "" if none is near.
std::string Suggest(absl::string_view word, std::span<const std::string> known);

}  // namespace capstock
