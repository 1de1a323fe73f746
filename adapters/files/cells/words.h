// Compares what people write with the lexicon's words.
#pragma once

#include <initializer_list>

#include "absl/strings/string_view.h"
#include "adapters/files/cells/lexicon.h"
#include "adapters/files/cells/spelling.h"
#include "lexicon_lists.h"

namespace capstock {

// Whether `text` as a whole is one of `words`.
inline bool IsAmong(absl::string_view text, const Words& words) {
  return words.Has(Simplified(text));
}
// Whether that or one of its words is.
bool Mentions(absl::string_view text, const Words& words);
// The same, or one of `words` that has five letters or more is part of a word, as in "Klantnaam".
bool MentionsStem(absl::string_view text, const Words& words);
// Whether `text` as a whole is one of `words`, or each of its words is.
bool MentionsOnly(absl::string_view text, const Words& words);

// Whether `header` is one of `words`, perhaps worded as a flag: "Is Closed", "Line Closed" and
// "Closed Indicator" are all closed.
bool NamesFlag(absl::string_view header, const Words& words);

// Whether a cell ticks a flag, as X, Yes and 1 do, or clears it. A blank does neither.
inline bool IsYes(absl::string_view cell) { return IsAmong(cell, words::common::yes); }
inline bool IsNo(absl::string_view cell) { return IsAmong(cell, words::common::no); }

// Whether `text` names a pack of several units, such as a case or a pallet.
inline bool NamesPacks(absl::string_view text) { return Mentions(text, words::measures::packs); }

bool HasCurrencySign(absl::string_view text);

// For signs and codes, which count only as they are spelt.
bool IsExactly(absl::string_view text, std::initializer_list<absl::string_view> spellings);

}  // namespace capstock
