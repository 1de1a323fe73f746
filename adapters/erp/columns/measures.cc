#include "adapters/erp/columns/measures.h"

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "adapters/files/cells/words.h"

namespace capstock {
namespace {

using View = absl::string_view;

// A unit's own, and how many of the base unit it is.
struct Measure {
  Words words;
  double size = 1;
};
// The first that fits counts.
constexpr auto kInDays = std::to_array<Measure>({{words::measures::working_days, 7.0 / 5},
                                                 {words::measures::days, 1},
                                                 {words::measures::weeks, 7},
                                                 {words::measures::months, 364.0 / 12},
                                                 {words::measures::years, 364},
                                                 {words::measures::hours, 1.0 / 24}});
constexpr auto kInHours = std::to_array<Measure>({{words::measures::minutes, 1.0 / 60},
                                                  {words::measures::seconds, 1.0 / 3600},
                                                  {words::measures::hours, 1}});
constexpr auto kInTonnes = std::to_array<Measure>({{words::measures::kilograms, 1e-3},
                                                   {words::measures::grams, 1e-6},
                                                   {words::measures::pounds, 0.45359237e-3},
                                                   {words::measures::tonnes, 1}});
constexpr auto kInMoney = std::to_array<Measure>(
    {{words::measures::cents, 0.01}, {words::measures::thousands_of_money, 1000}});

std::optional<double> SizeIn(View text, std::span<const Measure> measures) {
  const auto found = std::ranges::find_if(
      measures, [text](const Measure& measure) { return Mentions(text, measure.words); });
  return found != measures.end() ? std::optional(found->size) : std::nullopt;
}

// A header before and after its last "per" or slash. The second is empty if it has neither.
std::pair<View, View> SplitAtPer(View header) {
  const std::string lower = absl::AsciiStrToLower(header);
  for (const View mark : {"per ", "pro ", "je ", "/"}) {
    const size_t at = lower.rfind(std::string(mark));
    if (at != std::string::npos) return {header.substr(0, at), header.substr(at + mark.size())};
  }
  return {header, ""};
}

}  // namespace

std::optional<double> SizeInDays(View text) { return SizeIn(text, kInDays); }
std::optional<double> SizeInHours(View text) { return SizeIn(text, kInHours); }
std::optional<double> SizeInTonnes(View text) { return SizeIn(text, kInTonnes); }

double SizeInMoney(View header) {
  return SizeIn(UnitsPriced(header) > 1 ? SplitAtPer(header).first : header, kInMoney).value_or(1);
}

double SizeInUnits(View header) {
  const View remark = RemarkOf(header);
  return Mentions(remark, words::measures::thousands_remark) ||
                 Mentions(header, words::measures::thousands)
             ? 1000
             : 1;
}

std::optional<double> LeadTimeUnit(View text) {
  constexpr auto kGerman = std::to_array<Measure>(
      {{words::measures::german_days, 1}, {"at", 7.0 / 5}, {words::measures::german_weeks, 7}});
  const auto found = std::ranges::find_if(
      kGerman, [text](const Measure& measure) { return IsAmong(text, measure.words); });
  return found != kGerman.end() ? found->size : SizeInDays(text);
}

std::optional<double> ParseLeadTime(View cell, DecimalMark mark) {
  if (absl::ConsumePrefix(&cell, "<") && !absl::ConsumeSuffix(&cell, ">")) return std::nullopt;
  absl::ConsumePrefix(&cell, "+");
  double days = 0;
  for (const View term : absl::StrSplit(cell, '+')) {
    const auto digits =
        static_cast<size_t>(std::ranges::find_if(term, absl::ascii_isalpha) - term.begin());
    const View unit = term.substr(digits);
    const std::optional<double> number = ParseNumber(Trim(term.substr(0, digits)), mark);
    const std::optional<double> size = LeadTimeUnit(unit);
    if (!number || !size || std::ranges::any_of(unit, absl::ascii_isdigit)) return std::nullopt;
    days += *number * *size;
  }
  return days;
}

double UnitsPriced(View header) {
  const View per = SplitAtPer(header).second;
  if (Mentions(per, words::measures::per_hundred)) return 100;
  if (Mentions(per, words::measures::per_thousand)) return 1000;
  const std::string rest = Simplified(per);
  double units = 0;
  return absl::SimpleAtod(rest.substr(0, rest.find_first_not_of("0123456789")), &units) && units > 0
             ? units
             : 1;
}

bool MayPriceThousands(View header) {
  const View per = SplitAtPer(header).second;
  return Simplified(per) == "m" && absl::StrContains(per, 'M');
}

bool NamesASpeed(View header) {
  const auto [amount, per] = SplitAtPer(header);
  // "Run Time / min" is in minutes, and so is "Run Time/pc/min".
  const std::vector<std::string> own = WordsOf(amount);
  return !own.empty() && IsAmong(own.back(), words::measures::pieces) &&
         SplitAtPer(amount).second.empty() && !SizeInHours(amount) &&
         (SizeInHours(per) || Mentions(per, words::measures::per_hour));
}

bool AreOneUnit(View one, View other) {
  return Simplified(one) == Simplified(other) ||
         (IsAmong(one, words::measures::pieces) && IsAmong(other, words::measures::pieces));
}

std::string WithoutUnit(View header) {
  std::vector<std::string> own = WordsOf(WithoutRemark(header));
  const auto is_unit = [](const std::string& word) {
    return SizeIn(word, kInDays) || SizeIn(word, kInHours) || SizeIn(word, kInTonnes) ||
           SizeIn(word, kInMoney) || IsAmong(word, words::measures::beside_a_unit) ||
           NamesPacks(word);
  };
  while (own.size() > 1 && is_unit(own.back())) own.pop_back();
  if (own.size() > 1 && IsAmong(own[0], words::measures::each_period)) own.erase(own.begin());
  std::erase(own, "per");
  return absl::StrJoin(own, "");
}

}  // namespace capstock
