// Dates as spreadsheets and ERPs write them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/civil_time.h"
#include "engine/base/calendar.h"

namespace capstock {

enum class DateOrder : uint8_t { kDayFirst, kMonthFirst, kYearFirst };

// The day, week, month, quarter or year that a cell names.
struct Date {
  bool operator==(const Date&) const = default;

  absl::CivilDay first_day;
  Span span = Span::kDay;
};

// Reads 2025-01-07, 20250107, 7.1.25, 1/7/2025, 7 Jan 2025, Jan-25, 2025-01, 2025-W02, Q1 2025 and
// the like, with months in English, German, French or Spanish, and a workbook's day number. A time
// of day and its zone are dropped. `order` settles only what is written in digits with the year
// last or in two digits. Nothing unless it is a real date from 1950 to 2099.
std::optional<Date> ParseDate(absl::string_view text, DateOrder order);

// Reads 202601, 2026-01 or 01.2026 as a week of ISO 8601, for a column that is known to hold weeks.
std::optional<Date> ParseWeekNumber(absl::string_view text);

// Whether a header says that its column holds weeks.
bool NamesWeeks(absl::string_view header);

// As ParseDate, but a week's number comes first if the `header` of its column names weeks.
std::optional<Date> ParseDateUnder(absl::string_view header, absl::string_view text,
                                   DateOrder order);

// Whether a header has a word for a date, as "Ship Date" and "Liefertermin" do.
bool NamesDates(absl::string_view header);

// Works out a file's order of day, month and year from its dates.
class DateSurvey {
 public:
  void Add(absl::string_view text, int64_t line);

  // The only order that reads all the dates, or any if they all read alike. Otherwise
  // InvalidArgument, as "LINE: ..." with `fix` at its end.
  absl::StatusOr<DateOrder> Decide(absl::string_view fix) const;

  // Whether dates were written as in 31.12.2025.
  bool dotted() const { return dotted_; }
  // Whether the order made a difference to any date.
  bool matters() const { return example_line_ != 0; }

 private:
  struct Reading {
    int64_t failed_line = 0;  // The first date that another order reads, and this one does not.
    std::string failed_text;
    absl::CivilDay first = absl::CivilDay::max();
    absl::CivilDay last = absl::CivilDay::min();
    uint64_t digest = 0;  // Of all the dates as this order reads them.
  };

  std::array<Reading, 3> readings_;
  std::string previous_;
  int64_t example_line_ = 0;
  std::string example_;
  bool dotted_ = false;
};

}  // namespace capstock
