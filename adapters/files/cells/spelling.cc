#include "adapters/files/cells/spelling.h"

#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"

namespace capstock {
namespace {

// Edits to turn one word into the other, where swapping two neighbours counts as one.
size_t Distance(absl::string_view a, absl::string_view b) {
  std::vector<std::vector<size_t>> edits(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      size_t& best = edits[i][j] = i + j;
      if (i == 0 || j == 0) continue;
      best = std::min({edits[i - 1][j] + 1, edits[i][j - 1] + 1,
                       edits[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        best = std::min(best, edits[i - 2][j - 2] + 1);
      }
    }
  }
  return edits[a.size()][b.size()];
}

}  // namespace

absl::string_view Trim(absl::string_view text) {
  // No-break, thin, narrow no-break, zero-width and ideographic spaces, and a stray byte-order
  // mark.
  static constexpr std::array<absl::string_view, 6> kSpaces = {"\u00A0", "\u2009", "\u202F",
                                                               "\u200B", "\u3000", "\uFEFF"};
  for (size_t before = text.size() + 1; text.size() < before;) {
    before = text.size();
    text = absl::StripAsciiWhitespace(text);
    while (!text.empty() && text.back() == '\0') text.remove_suffix(1);
    if (text.empty() || ((text.front() | text.back()) & 0x80) == 0) break;
    for (const absl::string_view space : kSpaces) {
      absl::ConsumePrefix(&text, space);
      absl::ConsumeSuffix(&text, space);
    }
  }
  return text;
}

std::string Simplified(absl::string_view text) {
  std::string simple;
  if (std::ranges::all_of(text, absl::ascii_isascii)) {
    for (const char c : text) {
      if (absl::ascii_isalnum(c)) simple += absl::ascii_tolower(c);
    }
    return simple;
  }
  UErrorCode error = U_ZERO_ERROR;
  icu::UnicodeString wide =
      icu::UnicodeString::fromUTF8({text.data(), static_cast<int32_t>(text.size())});
  if (const icu::Normalizer2* normalizer = icu::Normalizer2::getNFKDInstance(error)) {
    wide = normalizer->normalize(wide, error);
  }
  wide.foldCase();
  icu::UnicodeString kept;
  for (int32_t i = 0; i < wide.length(); i = wide.moveIndex32(i, 1)) {
    if (u_isalnum(wide.char32At(i)) != 0) kept.append(wide.char32At(i));
  }
  return kept.toUTF8String(simple);
}

std::vector<std::string> WordsOf(absl::string_view text) {
  std::vector<std::string> words;
  size_t begin = 0;
  for (size_t at = 0; at <= text.size(); ++at) {
    const bool gap =
        at == text.size() || (absl::ascii_isascii(text[at]) && !absl::ascii_isalpha(text[at]));
    const bool hump =
        !gap && at > 0 && absl::ascii_isupper(text[at]) && absl::ascii_islower(text[at - 1]);
    if (!gap && !hump) continue;
    if (std::string word = Simplified(text.substr(begin, at - begin)); !word.empty())
      words.push_back(std::move(word));
    begin = at + (gap ? 1 : 0);
  }
  return words;
}

std::string Suggest(absl::string_view word, std::span<const std::string> known) {
  const std::string simple = Simplified(word.substr(0, 100));
  std::string nearest;
  size_t least = simple.size() < 3 ? 1 : simple.size() < 6 ? 2 : 3;
  for (const std::string& candidate : known) {
    if (const size_t distance = Distance(simple, Simplified(candidate)); distance < least) {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

}  // namespace capstock
