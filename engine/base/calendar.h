// The one calendar: which period a day falls in, and where a period lies in its season.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "absl/strings/string_view.h"
#include "absl/time/civil_time.h"

namespace capstock {

// How long a period is. A plant's is a day, a week from Monday or a month, and only those three are
// numbered below. Quarters and years occur in price histories.
enum class Span : uint8_t { kDay, kWeek, kMonth, kQuarter, kYear };

absl::string_view Name(Span span);
// Nothing unless `word` is day, week or month.
std::optional<Span> PeriodNamed(absl::string_view word);

double MeanDays(Span span);
// 365, 52 or 12.
int PeriodsPerYear(Span span);

// Periods are numbered consecutively, from the one that starts on Monday, 1 January 1900.
int64_t PeriodOf(absl::CivilDay day, Span span);
absl::CivilDay FirstDayOf(int64_t period, Span span);

// Weights for the days of the week, from Monday.
inline constexpr std::array<float, 7> kMondayToFriday = {1, 1, 1, 1, 1, 0, 0};
// The share of its period that lies ahead at the start of `day`, where the days have such weights.
// Without any, all days count alike.
double ShareOfPeriodFrom(absl::CivilDay day, Span span, std::span<const float> weekdays);

// A season is a week of days, or a year of weeks or months.
int SeasonLength(Span span);
// From 0, for Monday, the first ISO week or January. A 53rd week counts as the first.
int SeasonPosition(int64_t period, Span span);
// What a request calls the period: its weekday from Monday, its ISO week or its month, from 1.
int PlaceInCalendar(int64_t period, Span span);

// The Monday of a week of ISO 8601, from 1. Nothing if the year has no such week.
std::optional<absl::CivilDay> IsoWeekStart(int year, int week);

// Reads exactly YYYY-MM-DD, and only a day that exists.
std::optional<absl::CivilDay> ParseIsoDay(absl::string_view text);

}  // namespace capstock
