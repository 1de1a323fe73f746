#include "engine/policy/compliance.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"

namespace capstock {
namespace {

constexpr double kWorkingDays = 5.0 / 7;

// The trades that can be counted on from `today` to `deadline`. The last one cannot, since its
// allowances may come late, and nor can those of a weekend.
double SafeTrades(absl::CivilDay today, absl::CivilDay deadline, Span span) {
  const auto days = static_cast<double>(deadline - today);
  return std::max(std::floor(span == Span::kDay ? days * kWorkingDays - 1 : days / MeanDays(span)),
                  1.0);
}

}  // namespace

std::optional<MonthDay> MonthDay::Parse(absl::string_view text) {
  const std::optional<absl::CivilDay> day = ParseIsoDay(absl::StrCat("2001-", text));
  if (!day) return std::nullopt;
  return MonthDay{static_cast<uint8_t>(day->month()), static_cast<uint8_t>(day->day())};
}

bool ComplianceRule::Valid() const {
  const auto amount = [](double value) { return value >= 0 && value <= 1e18; };
  const auto exists = [](MonthDay date) {
    return date.In(2001).month() == date.month && date.In(2001).day() == date.day;
  };
  return span <= Span::kMonth && exists(allocation_date) && exists(deadline) && lot >= 1e-9 &&
         std::max(annual_share, allowance_share) <= 1 &&
         std::ranges::all_of(Numbers(), [&](auto field) { return amount(this->*field); }) &&
         std::ranges::all_of(rest, [&amount](const Emissions& knot) {
           return amount(knot.mean) && amount(knot.deviation);
         });
}

ComplianceRule::Emissions ComplianceRule::RestOfYear(absl::CivilDay day) const {
  const absl::CivilDay first(day.year());
  const double at = static_cast<double>(day - first) /
                    static_cast<double>(absl::CivilDay(day.year() + 1) - first) * (kKnots - 1);
  const auto knot = static_cast<size_t>(at);
  const double share = at - static_cast<double>(knot);
  return {std::lerp(rest[knot].mean, rest[knot + 1].mean, share),
          std::lerp(rest[knot].deviation, rest[knot + 1].deviation, share)};
}

double ComplianceRule::SurrenderShare(absl::civil_year_t year) const {
  const bool ordinary =
      std::ranges::count(closing_years, year) == 0 &&
      std::ranges::any_of(closing_years, [year](int32_t one) { return one > year; });
  return ordinary ? annual_share : 1;
}

double ComplianceRule::Usable(double held, absl::CivilDay day) const {
  const bool has_next_years = allocation_in_advance && day >= allocation_date.In(day.year());
  return has_next_years ? held - allocation : held;
}

ComplianceRule::Assessment ComplianceRule::Assess(const Books& books) const {
  using enum Assessment::Motive;
  const absl::CivilDay today = books.today;
  const absl::civil_year_t year = today.year();
  const absl::CivilDay allocated = allocation_date.In(year);
  const absl::CivilDay collected = deadline.In(year);

  Assessment found = {.rest = RestOfYear(today),
                      .to_come = !allocation_in_advance && today < allocated ? allocation : 0,
                      .usable = Usable(books.held, today)};
  found.gap = allowance_share * (books.owed + books.emitted + found.rest.mean) - found.usable -
              found.to_come;
  const double high_gap = found.high_gap =
      found.gap + allowance_share * kHighEstimate * found.rest.deviation;
  const double share = SurrenderShare(year);
  found.due = today <= collected || share == 1 ? allowance_share * share * books.owed : 0;
  if (books.surrendered && today > collected && share < 1)
    found.due = allowance_share *
                std::max(share * (books.owed + *books.surrendered) - *books.surrendered, 0.0);
  const double lacking = found.lacking =
      found.due - (found.due > 0 ? ForDeadline(found.usable) : found.usable) -
      (allocated < collected ? found.to_come : 0);
  found.surplus = std::max(std::min({-high_gap, -lacking, found.usable}), 0.0);

  const auto buy_at_least = [&](double lots, Assessment::Motive motive) {
    if (lots * lot <= found.trade) return;
    found.trade = lots * lot;
    found.motive = motive;
  };
  const auto days_left = static_cast<double>(absl::CivilDay(year + 1) - today);
  const double trades_left = SafeTrades(today, collected, span);
  const bool cheap =
      books.price * (1 + interest_rate * days_left / MeanDays(Span::kYear)) < expected_price;
  if (expected_price == 0) {
    buy_at_least(std::round(found.gap / std::ceil(days_left / MeanDays(span)) / lot), kSpread);
    buy_at_least(std::round(lacking / trades_left / lot), kDeadline);
  } else if (cheap) {
    buy_at_least(std::round(found.gap / lot), kCheap);
  }
  // What later trades could not make up for, even at the limit.
  const auto unavoidable = [this](double tonnes, double trades) {
    return std::ceil((tonnes - (trades - 1) * buy_limit) / lot - 1e-9);
  };
  buy_at_least(unavoidable(lacking, trades_left), kDeadline);
  buy_at_least(unavoidable(high_gap, SafeTrades(today, deadline.In(year + 1), span)), kLimit);
  found.trade = std::min(found.trade, buy_limit);

  const double sale = std::min(std::floor(found.surplus / lot + 1e-9) * lot, sell_limit);
  if (sale > 0 && !cheap) {
    found.trade = -sale;
    found.motive = kSurplus;
  }
  found.trade = ToDouble(ToFixed(found.trade));  // So that three lots of 0.1 are 0.3.
  return found;
}

}  // namespace capstock
