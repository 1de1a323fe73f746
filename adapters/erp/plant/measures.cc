#include "adapters/erp/plant/measures.h"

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

// A unit's words, and how many of the base unit it is.
struct Measure {
  View words;
  double size = 1;
};
// The first that fits counts.
constexpr auto kInDays = std::to_array<Measure>(
    {{"working work workdays business wd arbeitstage werktage ouvres habiles", 7.0 / 5},
     {"d day days daily tag tage tagen jour jours j dia dias", 1},
     {"w wk wks week weeks weekly woche wochen semaine semaines semana semanas", 7},
     {"m mo mos mth mths month months monthly monat monate monaten mois mes meses", 364.0 / 12},
     {"y yr year years yearly annual annum pa jahr jahre an ans ano", 364},
     {"h hr hrs hour hours stunden heures horas", 1.0 / 24}});
constexpr auto kInHours =
    std::to_array<Measure>({{"min mins minute minutes minuten minutos", 1.0 / 60},
                            {"s sec secs second seconds sekunden", 1.0 / 3600},
                            {"h hr hrs hour hours stunden heures horas", 1}});
constexpr auto kInTonnes = std::to_array<Measure>({{"kg kgco kilograms", 1e-3},
                                                   {"g gco grams", 1e-6},
                                                   {"lb lbs", 0.45359237e-3},
                                                   {"t tco tonnes", 1}});
constexpr auto kInMoney = std::to_array<Measure>(
    {{"cent cents ct pence", 0.01}, {"k keur kusd teur tsd thousands", 1000}});
constexpr View kBesideAUnit =
    "in per en pro calendar eur usd gbp chf pcs pieces units percent pct co e je hundred thousand";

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
  return Mentions(remark, "k 000 000s 1000 1000s x1000 tsd") ||
                 Mentions(header, "thousand thousands")
             ? 1000
             : 1;
}

std::optional<double> LeadTimeUnit(View text) {
  constexpr auto kGerman = std::to_array<Measure>({{"t kt", 1}, {"at", 7.0 / 5}, {"kw wo", 7}});
  const auto found = std::ranges::find_if(
      kGerman, [text](const Measure& measure) { return IsAmong(Simplified(text), measure.words); });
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
  if (Mentions(per, "hundred hundert c")) return 100;
  if (Mentions(per, "thousand thousands tausend tsd k")) return 1000;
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
  const std::vector<std::string> words = WordsOf(amount);
  return !words.empty() &&
         IsAmong(words.back(),
                 "pc pcs piece pieces unit units part parts ea each qty st stk stck stuck teile") &&
         SplitAtPer(amount).second.empty() && !SizeInHours(amount) &&
         (SizeInHours(per) || Mentions(per, "std stunde"));
}

std::string WithoutUnit(View header) {
  std::vector<std::string> words = WordsOf(WithoutRemark(header));
  const auto is_unit = [](const std::string& word) {
    return SizeIn(word, kInDays) || SizeIn(word, kInHours) || SizeIn(word, kInTonnes) ||
           SizeIn(word, kInMoney) || IsAmong(word, kBesideAUnit) || NamesPacks(word);
  };
  while (words.size() > 1 && is_unit(words.back())) words.pop_back();
  if (words.size() > 1 && IsAmong(words[0], "annual yearly monthly weekly daily"))
    words.erase(words.begin());
  std::erase(words, "per");
  return absl::StrJoin(words, "");
}

}  // namespace capstock
