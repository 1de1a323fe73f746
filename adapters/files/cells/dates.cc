#include "adapters/files/cells/dates.h"

#include <algorithm>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;

constexpr size_t kLongestDate = 64;

constexpr std::array kMonths = {
    words::calendar::january, words::calendar::february, words::calendar::march,
    words::calendar::april,   words::calendar::may,      words::calendar::june,
    words::calendar::july,    words::calendar::august,   words::calendar::september,
    words::calendar::october, words::calendar::november, words::calendar::december};

// A word may be any start of a name, from three letters.
bool StartsOneOf(View word, const Words& names) {
  return word.size() >= 3 && std::ranges::any_of(names.All(), [word](View name) {
           return absl::StartsWith(name, word);
         });
}

struct Number {
  int value = 0;
  size_t digits = 0;
};

// What a date is made of, without its punctuation.
struct Parts {
  absl::InlinedVector<Number, 4> numbers;
  int month = 0;              // If it is named.
  std::optional<Span> named;  // A week or a quarter.
};

bool AddWord(const std::string& word, Parts& parts) {
  if (word.empty() || words::calendar::fillers.Has(word)) return true;
  if ((words::calendar::weeks | "w").Has(word)) {
    parts.named = Span::kWeek;
    return true;
  }
  if (words::calendar::quarters.Has(word)) {
    parts.named = Span::kQuarter;
    return true;
  }
  const auto names_it = [&word](const Words& names) { return StartsOneOf(word, names); };
  if (std::ranges::count_if(kMonths, names_it) == 1 && parts.month == 0) {
    parts.month = static_cast<int>(std::ranges::find_if(kMonths, names_it) - kMonths.begin()) + 1;
    return true;
  }
  return StartsOneOf(word, words::calendar::weekdays);
}

// The text before its time of day.
View WithoutTime(View text) {
  size_t end = text.find(':');
  if (end == View::npos) return text;
  for (int digits = 0; digits < 2 && end > 0 && absl::ascii_isdigit(text[end - 1]); ++digits) --end;
  if (end > 1 && text[end - 1] == 'T' && absl::ascii_isdigit(text[end - 2])) --end;
  return text.substr(0, end);
}

std::optional<Parts> Split(View text) {
  const auto is_letter = [](char c) { return absl::ascii_isalpha(c) || !absl::ascii_isascii(c); };
  Parts parts;
  for (const char* at = text.begin(); at != text.end();) {
    const char* const from = at;
    if (absl::ascii_isdigit(*at)) {
      at = std::find_if_not(at, text.end(), absl::ascii_isdigit);
      Number& number = parts.numbers.emplace_back(Number{.digits = static_cast<size_t>(at - from)});
      if (!absl::SimpleAtoi(View(from, number.digits), &number.value)) return std::nullopt;
    } else if (is_letter(*at)) {
      at = std::find_if_not(at, text.end(), is_letter);
      if (!AddWord(Simplified(View(from, at - from)), parts)) return std::nullopt;
    } else if (!absl::StrContains(" -/.,'_", *at++)) {
      return std::nullopt;
    }
  }
  return parts;
}

int YearOf(const Number& year) {
  if (year.digits == 2) return year.value + (year.value < 70 ? 2000 : 1900);
  return year.digits == 4 ? year.value : 0;
}

std::optional<Date> Make(int year, int month, int day, Span span = Span::kDay) {
  const absl::CivilDay date(year, month, day);
  if (year < 1950 || year > 2099 || date.month() != month || date.day() != day) return std::nullopt;
  return Date{date, span};
}

std::optional<Date> MakeWeekOrQuarter(Span span, int year, int number) {
  if (span == Span::kQuarter) {
    return number >= 1 && number <= 4 ? Make(year, 3 * number - 2, 1, span) : std::nullopt;
  }
  const std::optional<absl::CivilDay> monday = IsoWeekStart(year, number);
  return Make(year, 1, 1) && monday ? std::optional(Date{*monday, span}) : std::nullopt;
}

std::optional<Date> FromOneNumber(const Number& number) {
  const int value = number.value;
  if (number.digits == 8) return Make(value / 10000, value / 100 % 100, value % 100);
  if (number.digits == 6) return Make(value / 100, value % 100, 1, Span::kMonth);
  if (number.digits == 4) return Make(value, 1, 1, Span::kYear);
  if (number.digits != 5) return std::nullopt;
  const absl::CivilDay day = absl::CivilDay(1899, 12, 30) + value;
  return Make(static_cast<int>(day.year()), day.month(), day.day());
}

std::optional<Date> FromTwoNumbers(const Parts& parts) {
  Number other = parts.numbers[0];
  Number year = parts.numbers[1];
  if (other.digits == 5) return FromOneNumber(other);  // A workbook's day, and the time in it.
  if (other.digits == 4) std::swap(year, other);
  if (parts.month != 0) return Make(YearOf(year), parts.month, other.value);
  if (year.digits != 4 && other.digits != 1) return std::nullopt;
  if (parts.named) return MakeWeekOrQuarter(*parts.named, YearOf(year), other.value);
  return year.digits == 4 ? Make(year.value, other.value, 1, Span::kMonth) : std::nullopt;
}

}  // namespace

std::optional<Date> ParseDate(absl::string_view text, DateOrder order) {
  if (text.size() > kLongestDate) return std::nullopt;
  const std::optional<Parts> parts = Split(WithoutTime(text));
  if (!parts) return std::nullopt;
  const auto& numbers = parts->numbers;
  if (numbers.size() == 2) return FromTwoNumbers(*parts);
  if (parts->named) return std::nullopt;
  if (numbers.size() == 1) {
    return parts->month != 0 ? Make(YearOf(numbers[0]), parts->month, 1, Span::kMonth)
                             : FromOneNumber(numbers[0]);
  }
  if (numbers.size() != 3 || parts->month != 0) return std::nullopt;
  if (numbers[0].digits == 4 || order == DateOrder::kYearFirst) {
    return Make(YearOf(numbers[0]), numbers[1].value, numbers[2].value);
  }
  const bool day_first = order == DateOrder::kDayFirst;
  return Make(YearOf(numbers[2]), numbers[day_first ? 1 : 0].value,
              numbers[day_first ? 0 : 1].value);
}

std::optional<Date> ParseWeekNumber(absl::string_view text) {
  const std::optional<Parts> parts = text.size() > kLongestDate ? std::nullopt : Split(text);
  if (!parts || parts->month != 0 || parts->named) return std::nullopt;
  const auto& numbers = parts->numbers;
  // Some programs write a whole number as 202601.0.
  if (!numbers.empty() && numbers[0].digits == 6 &&
      (numbers.size() == 1 || (numbers.size() == 2 && numbers[1].value == 0)))
    return MakeWeekOrQuarter(Span::kWeek, numbers[0].value / 100, numbers[0].value % 100);
  if (numbers.size() != 2) return std::nullopt;
  const size_t year = numbers[0].digits == 4 ? 0 : 1;
  if (numbers[year].digits != 4 || numbers[1 - year].digits > 2) return std::nullopt;
  return MakeWeekOrQuarter(Span::kWeek, numbers[year].value, numbers[1 - year].value);
}

bool NamesWeeks(absl::string_view header) { return Mentions(header, words::calendar::weeks); }

std::optional<Date> ParseDateUnder(absl::string_view header, absl::string_view text,
                                   DateOrder order) {
  const std::optional<Date> date = ParseDate(text, order);
  if ((date && date->span == Span::kDay) || !NamesWeeks(header)) return date;
  const std::optional<Date> week = ParseWeekNumber(text);
  return week ? week : date;
}

bool NamesDates(absl::string_view header) {
  return MentionsStem(header, words::calendar::dates) ||
         absl::EndsWith(Simplified(header), "date") || absl::EndsWith(Simplified(header), "termin");
}

void DateSurvey::Add(absl::string_view text, int64_t line) {
  if (text == previous_) return;
  previous_ = std::string(text);
  std::array<std::optional<Date>, 3> dates;
  for (size_t i = 0; i < dates.size(); ++i) dates[i] = ParseDate(text, static_cast<DateOrder>(i));
  if (dates[0] == dates[1] && dates[1] == dates[2]) return;
  if (example_line_ == 0 || (dates[0] != dates[1] && readings_[0].digest == readings_[1].digest)) {
    example_line_ = line;
    example_ = std::string(text);
  }
  dotted_ |= absl::StrContains(WithoutTime(text), '.');
  for (size_t i = 0; i < dates.size(); ++i) {
    Reading& reading = readings_[i];
    if (const std::optional<Date>& date = dates[i]) {
      reading.first = std::min(reading.first, date->first_day);
      reading.last = std::max(reading.last, date->first_day);
      reading.digest = reading.digest * 1'000'003 + (date->first_day - absl::CivilDay(1900));
    } else if (reading.failed_line == 0) {
      reading.failed_line = line;
      reading.failed_text = std::string(text);
    }
  }
}

absl::StatusOr<DateOrder> DateSurvey::Decide(absl::string_view fix) const {
  if (!matters()) return DateOrder::kDayFirst;
  const auto& [day_first, month_first, year_first] = readings_;
  // Dates with dots have the day first wherever they are the custom.
  if (dotted_ && day_first.failed_line == 0) return DateOrder::kDayFirst;
  std::vector<const Reading*> possible;
  for (const Reading& reading : readings_) {
    if (reading.failed_line == 0) possible.push_back(&reading);
  }
  if (possible.empty()) {
    return Invalid(day_first.failed_line, ": ", Quoted(day_first.failed_text),
                   " cannot have the day first, and ", Quoted(month_first.failed_text), " on line ",
                   month_first.failed_line, " cannot have the month first; write them all one way");
  }
  // Taking the days for years scatters a history over decades.
  const auto days = [](const Reading* reading) { return reading->last - reading->first; };
  const int64_t shortest = days(std::ranges::min(possible, {}, days));
  std::erase_if(possible,
                [&](const Reading* reading) { return days(reading) > 3 * shortest + 1500; });
  if (std::ranges::all_of(possible, [&](const Reading* reading) {
        return reading->digest == possible[0]->digest;
      })) {
    return static_cast<DateOrder>(possible[0] - readings_.data());
  }
  return Invalid(example_line_, ": ", Quoted(example_), " is ambiguous: no date in the file shows ",
                 "which part is the day and which the month",
                 possible.back() == &year_first ? " or the year; " : "; ", fix);
}

}  // namespace capstock
