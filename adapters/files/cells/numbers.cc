#include "adapters/files/cells/numbers.h"

#include <unicode/ucurr.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "adapters/files/cells/spelling.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;

constexpr std::array<View, 3> kMinuses = {"-", "\u2212", "\u2013"};
constexpr std::array<View, 6> kGroupMarks = {" ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"};
constexpr std::array<View, 9> kCurrencySigns = {"US$", "R$", "$", "€", "£", "¥", "₹", "kr", "zł"};
// These may touch their amount. Any other code needs a space, since PEN12 is more likely an item.
constexpr std::array<View, 11> kCommonCodes = {"EUR", "USD", "GBP", "CHF", "CAD", "AUD",
                                               "JPY", "SEK", "NOK", "DKK", "PLN"};

// Removes one of `affixes` from either end of `text`.
bool ConsumeAffix(View& text, std::span<const View> affixes) {
  const bool found = std::ranges::any_of(affixes, [&text](View affix) {
    return absl::ConsumePrefix(&text, affix) || absl::ConsumeSuffix(&text, affix);
  });
  text = Trim(text);
  return found;
}

bool IsIsoCurrency(View code) {
  if (!std::ranges::all_of(code, absl::ascii_isupper)) return false;
  const std::u16string wide(code.begin(), code.end());
  return ucurr_getNumericCode(wide.c_str()) != 0;
}

bool ConsumeCurrency(View& text) {
  constexpr size_t kCode = 3;
  if (ConsumeAffix(text, kCurrencySigns) || ConsumeAffix(text, kCommonCodes)) return true;
  if (text.size() <= kCode + 1) return false;
  for (const auto& [code, rest] :
       {std::pair(text.substr(0, kCode), text.substr(kCode)),
        {text.substr(text.size() - kCode), text.substr(0, text.size() - kCode)}}) {
    if (Trim(rest) == rest || !IsIsoCurrency(code)) continue;
    text = Trim(rest);
    return true;
  }
  return false;
}

// Removes the sign and the currency, in either order. Returns whether the number is negative.
bool ConsumeSign(View& text) {
  if (!text.empty() && absl::ascii_isdigit(text.front()) && absl::ascii_isdigit(text.back())) {
    return false;
  }
  const bool had_currency = ConsumeCurrency(text);
  bool negative = text.size() > 2 && text.front() == '(' && text.back() == ')';
  if (negative) {
    text = Trim(text.substr(1, text.size() - 2));
  } else if (!absl::ConsumePrefix(&text, "+")) {
    negative = ConsumeAffix(text, kMinuses);
  }
  if (!had_currency) ConsumeCurrency(text);
  return negative;
}

View ConsumeDigits(View& text) {
  const View digits =
      text.substr(0, std::ranges::find_if_not(text, absl::ascii_isdigit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

// Moves the whole part to `plain`. Groups are of three, or of two before the last as in India.
bool ConsumeWholePart(View& text, View thousands, std::string& plain) {
  const View first = ConsumeDigits(text);
  plain.append(first.data(), first.size());
  if (text.empty()) return true;
  const auto* other = std::ranges::find_if(
      kGroupMarks, [text](View candidate) { return absl::StartsWith(text, candidate); });
  const View mark = other != kGroupMarks.end() ? *other : thousands;
  if (!absl::StartsWith(text, mark)) return true;
  if (first.empty() || first.size() > 3 || first[0] == '0') return false;
  View group;
  while (absl::ConsumePrefix(&text, mark)) {
    group = ConsumeDigits(text);
    if (group.size() != 3 && (group.size() != 2 || mark != ",")) return false;
    plain.append(group.data(), group.size());
  }
  return group.size() == 3;
}

size_t IndexOf(DecimalMark mark) { return static_cast<size_t>(mark); }

}  // namespace

std::optional<double> ParseNumber(absl::string_view text, DecimalMark mark) {
  // Most cells are a few digits and nothing else.
  if (uint32_t whole = 0; std::from_chars(text.begin(), text.end(), whole) ==
                          std::from_chars_result{text.end(), std::errc()})
    return whole;
  const bool point = mark == DecimalMark::kPoint;
  const bool negative = ConsumeSign(text);
  std::string plain;
  if (!ConsumeWholePart(text, point ? "," : ".", plain)) return std::nullopt;
  if (absl::ConsumePrefix(&text, point ? "." : ","))
    absl::StrAppend(&plain, ".", ConsumeDigits(text));
  if (!text.empty() && absl::ascii_tolower(text[0]) != 'e') return std::nullopt;
  absl::StrAppend(&plain, text);
  double value = 0;
  if (!absl::SimpleAtod(plain, &value) || !std::isfinite(value)) return std::nullopt;
  return negative ? 0 - value : value;
}

void DecimalSurvey::Add(absl::string_view text, int64_t line) {
  const std::optional<double> point = ParseNumber(text, DecimalMark::kPoint);
  if (text.find_first_of(".,") == View::npos) {
    if (point && std::abs(*point) >= 1000) plain_large_ = true;
    if (point && *point != 0 && std::abs(*point) < 1000) plain_small_ = true;
    return;
  }
  const std::optional<double> comma = ParseNumber(text, DecimalMark::kComma);
  if (point && comma) {
    if (ambiguous_.line == 0) ambiguous_ = {line, std::string(text)};
    ambiguous_with_[absl::StrContains(text, ',') ? 1 : 0] = true;
    ambiguous_ends_in_zero_ |= text[text.find_last_of("0123456789")] == '0';
  } else if (point || comma) {
    const size_t mark = IndexOf(point ? DecimalMark::kPoint : DecimalMark::kComma);
    if (only_count_[mark]++ == 0) only_[mark] = {line, std::string(text)};
  }
}

std::optional<DecimalMark> DecimalSurvey::Shown() const {
  using enum DecimalMark;
  if (only_count_[0] > 0 && only_count_[1] > 0 && matters()) return std::nullopt;
  // With nothing to misread, the numbers that are written the rarer way are reported one by one.
  if (only_count_[0] + only_count_[1] > 0)
    return only_count_[0] >= only_count_[1] ? kPoint : kComma;
  if (ambiguous_with_[0] == ambiguous_with_[1]) return std::nullopt;
  const DecimalMark held = ambiguous_with_[0] ? kPoint : kComma;
  // Beside 2400, which has no thousands mark, 1,250 has none either.
  if (plain_large_ && !ambiguous_ends_in_zero_) return held;
  // Whatever padded a decimal to 1,250 would have padded 300 too.
  if (plain_small_ && ambiguous_ends_in_zero_ && !plain_large_)
    return held == kPoint ? kComma : kPoint;
  return std::nullopt;
}

absl::StatusOr<DecimalMark> DecimalSurvey::Decide(std::optional<DecimalMark> hint,
                                                  absl::string_view fix) const {
  if (const std::optional<DecimalMark> shown = Shown()) return *shown;
  if (!matters()) return DecimalMark::kPoint;
  if (only_count_[0] > 0) {
    return Invalid(only_[1].line, ": ", Quoted(only_[1].text), " has a decimal comma, but ",
                   Quoted(only_[0].text), " on line ", only_[0].line,
                   " a decimal point; write them all one way");
  }
  if (hint) return *hint;
  return Invalid(ambiguous_.line, ": ", Quoted(ambiguous_.text), " is ambiguous: nothing in the ",
                 "file shows whether that is a decimal mark or a thousands mark; ", fix);
}

}  // namespace capstock
