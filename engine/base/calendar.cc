#include "engine/base/calendar.h"

#include <array>

#include "absl/strings/match.h"

namespace capstock {
namespace {

constexpr absl::CivilDay kFirstMonday(1900, 1, 1);

}  // namespace

absl::string_view Name(Span span) {
  static constexpr std::array<absl::string_view, 5> kNames = {"day", "week", "month", "quarter",
                                                              "year"};
  return kNames[static_cast<size_t>(span)];
}

std::optional<Span> PeriodNamed(absl::string_view word) {
  for (const Span span : {Span::kDay, Span::kWeek, Span::kMonth}) {
    if (absl::EqualsIgnoreCase(word, Name(span))) return span;
  }
  return std::nullopt;
}

double MeanDays(Span span) {
  static constexpr std::array<double, 5> kDays = {1, 7, 365.25 / 12, 365.25 / 4, 365.25};
  return kDays[static_cast<size_t>(span)];
}

int PeriodsPerYear(Span span) { return static_cast<int>(MeanDays(Span::kYear) / MeanDays(span)); }

int64_t PeriodOf(absl::CivilDay day, Span span) {
  if (span == Span::kMonth) return absl::CivilMonth(day) - absl::CivilMonth(kFirstMonday);
  if (span == Span::kDay) return day - kFirstMonday;
  return (absl::PrevWeekday(day + 1, absl::Weekday::monday) - kFirstMonday) / 7;
}

absl::CivilDay FirstDayOf(int64_t period, Span span) {
  if (span == Span::kMonth) return absl::CivilDay(absl::CivilMonth(kFirstMonday) + period);
  return kFirstMonday + period * (span == Span::kWeek ? 7 : 1);
}

double ShareOfPeriodFrom(absl::CivilDay day, Span span, std::span<const float> weekdays) {
  const int64_t period = PeriodOf(day, span);
  const absl::CivilDay first = FirstDayOf(period, span);
  if (day == first) return 1;
  double all = 0;
  double ahead = 0;
  for (absl::CivilDay one = first, end = FirstDayOf(period + 1, span); one < end; ++one) {
    const double weight =
        weekdays.empty() ? 1 : weekdays[static_cast<size_t>(absl::GetWeekday(one))];
    all += weight;
    ahead += one >= day ? weight : 0;
  }
  return all > 0 ? ahead / all : 1;
}

int SeasonLength(Span span) { return span == Span::kDay ? 7 : PeriodsPerYear(span); }

int SeasonPosition(int64_t period, Span span) {
  return (PlaceInCalendar(period, span) - 1) % SeasonLength(span);
}

int PlaceInCalendar(int64_t period, Span span) {
  const absl::CivilDay day = FirstDayOf(period, span);
  if (span == Span::kMonth) return day.month();
  if (span == Span::kDay) return static_cast<int>(absl::GetWeekday(day)) + 1;
  // A week belongs to the year of its Thursday.
  return (absl::GetYearDay(day + 3) - 1) / 7 + 1;
}

std::optional<absl::CivilDay> IsoWeekStart(int year, int week) {
  // The first week is the one with the fourth of January.
  const absl::CivilDay monday =
      absl::PrevWeekday(absl::CivilDay(year, 1, 5), absl::Weekday::monday) +
      (int64_t{week} - 1) * 7;
  return (monday + 3).year() == year ? std::optional(monday) : std::nullopt;
}

std::optional<absl::CivilDay> ParseIsoDay(absl::string_view text) {
  // By hand, since the lookup library links no time zones, and a decision may not allocate.
  constexpr absl::string_view kPattern = "0000-00-00";
  if (text.size() != kPattern.size()) return std::nullopt;
  int digits = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (kPattern[i] == '-' ? text[i] != '-' : text[i] < '0' || text[i] > '9') return std::nullopt;
    if (text[i] != '-') digits = 10 * digits + (text[i] - '0');
  }
  const absl::CivilDay day(digits / 10000, digits / 100 % 100, digits % 100);
  return day.month() == digits / 100 % 100 && day.day() == digits % 100 ? std::optional(day)
                                                                        : std::nullopt;
}

}  // namespace capstock
