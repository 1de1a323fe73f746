// How an account trades under a compliance year. The rule is not proven optimal.
//
//   1. The year's gap is the tonnes that are owed, emitted and still expected, less the allowances
//      held and any allocation still to come this year. Each period buys an even share, in whole
//      lots.
//   2. It buys sooner if this year's deadline needs that, or if the buy limit could otherwise leave
//   a
//      deadline short. It is done one period before each deadline, so that one missed trade cannot
//      leave the plant short. It buys at once what is overdue.
//   3. It sells only what would be left even if the rest of the year's emissions were three
//   standard
//      deviations above the forecast. It never counts on next year's allocation.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/time/civil_time.h"
#include "engine/base/calendar.h"
#include "engine/policy/fixed.h"

namespace capstock {

struct MonthDay {
  // Reads exactly MM-DD, and only a day that every year has.
  static std::optional<MonthDay> Parse(absl::string_view text);
  absl::CivilDay In(absl::civil_year_t year) const { return absl::CivilDay(year, month, day); }

  uint8_t month = 1;
  uint8_t day = 1;
};

// Amounts are tonnes.
struct ComplianceRule {
  static constexpr size_t kKnots = 53;
  // A high estimate of emissions lies so many standard deviations above their mean.
  static constexpr double kHighEstimate = 3;

  struct Emissions {
    double mean = 0;
    double deviation = 0;
  };

  // An account as it stands.
  struct Books {
    absl::CivilDay today;
    double held = 0;
    double emitted = 0;
    double owed = 0;
    double price = 0;
    // The tonnes that were settled at this year's deadline, if that has passed and they are known.
    std::optional<double> surrendered;
  };

  // The trade, and the figures behind it.
  struct Assessment {
    enum class Motive : uint8_t { kNone, kSpread, kDeadline, kLimit, kCheap, kSurplus };

    Emissions rest;       // Of this year.
    double to_come = 0;   // This year's allocation.
    double usable = 0;    // What is held, without next year's allocation.
    double gap = 0;       // What is lacking at the year's end, if emissions are as expected.
    double surplus = 0;   // What is left over then, even if they are high.
    double due = 0;       // At this year's deadline, or at once if that has passed.
    double lacking = 0;   // For that, with any allocation that has to be set aside.
    double high_gap = 0;  // What is lacking at the year's end, if emissions are high.
    double trade = 0;     // Whole lots; negative for a sale.
    Motive motive = Motive::kNone;
  };

  // Its plain numbers, in the order in which a compiled policy stores them.
  static constexpr auto Numbers() {
    using Rule = ComplianceRule;
    return std::array{
        &Rule::allocation,    &Rule::annual_share,   &Rule::allowance_share, &Rule::lot,
        &Rule::buy_limit,     &Rule::sell_limit,     &Rule::price,           &Rule::lowest_price,
        &Rule::highest_price, &Rule::expected_price, &Rule::interest_rate};
  }

  // Whether every number is in the range that the methods below rely on.
  bool Valid() const;
  Assessment Assess(const Books& books) const;

  // From the start of `day` to the end of its year.
  Emissions RestOfYear(absl::CivilDay day) const;
  // The share of what is owed that the deadline in `year` collects.
  double SurrenderShare(absl::civil_year_t year) const;
  // The allowances held that can be surrendered on `day`. Next year's allocation is set aside
  // whole, so this is below 0 if less is held, and a purchase makes up for that too.
  double Usable(double held, absl::CivilDay day) const;

  // Of those, the ones that this year's deadline accepts. Where allocations come in advance, as in
  // California, it accepts no vintage later than the emissions, so this year's is set aside too.
  double ForDeadline(double usable) const {
    return allocation_in_advance ? usable - allocation : usable;
  }

  Span span = Span::kWeek;  // It trades once in each.
  MonthDay allocation_date;
  MonthDay deadline;
  bool allocation_in_advance = false;
  double allocation = 0;
  double annual_share = 1;
  double allowance_share = 1;  // Of each tonne; offsets cover the rest.
  double lot = 1;
  double buy_limit = 0;  // Both limits are whole lots.
  double sell_limit = 0;
  double price = 0;  // Where a request gives none.
  double lowest_price = 0;
  double highest_price = 0;
  double expected_price = 0;  // 0 for none.
  double interest_rate = 0;
  std::array<Emissions, kKnots> rest;  // From evenly spaced times of the year to its end.
  std::vector<int32_t> closing_years;
};

}  // namespace capstock
