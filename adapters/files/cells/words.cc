#include "adapters/files/cells/words.h"

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/strip.h"

namespace capstock {

bool Mentions(absl::string_view text, const Words& words) {
  return IsAmong(text, words) ||
         std::ranges::any_of(WordsOf(text), [&words](const auto& one) { return words.Has(one); });
}

bool MentionsStem(absl::string_view text, const Words& words) {
  constexpr size_t kShortestStem = 5;
  const std::string whole = Simplified(text);
  const auto is_part = [&whole](absl::string_view stem) {
    return stem.size() >= kShortestStem && absl::StrContains(whole, stem);
  };
  return Mentions(text, words) || std::ranges::any_of(words.All(), is_part);
}

bool MentionsOnly(absl::string_view text, const Words& words) {
  const std::vector<std::string> own = WordsOf(text);
  return IsAmong(text, words) ||
         (!own.empty() &&
          std::ranges::all_of(own, [&words](const auto& one) { return words.Has(one); }));
}

bool NamesFlag(absl::string_view header, const Words& words) {
  const std::string whole = Simplified(header);
  absl::string_view rest = whole;
  for (const absl::string_view prefix : words::common::before_a_flag.All()) {
    if (words.Has(rest)) return true;
    absl::ConsumePrefix(&rest, prefix);
  }
  for (const absl::string_view suffix : words::common::after_a_flag.All()) {
    if (words.Has(rest)) return true;
    absl::ConsumeSuffix(&rest, suffix);
  }
  return words.Has(rest);
}

bool HasCurrencySign(absl::string_view text) {
  return std::ranges::any_of(std::array{"$", "€", "£", "¥"},
                             [text](const char* sign) { return absl::StrContains(text, sign); });
}

bool IsExactly(absl::string_view text, std::initializer_list<absl::string_view> spellings) {
  return std::ranges::find(spellings, text) != spellings.end();
}

}  // namespace capstock
