#include "offline/solve/account/compliance_year.h"

#include <algorithm>
#include <cmath>

#include "engine/model/prices.h"

namespace capstock {
namespace {

constexpr int kDaysInYear = 365;
constexpr int kLastYear = 9999;

// The mean tonnes on each day of a calendar year. The outlook's year wraps round to fill it.
std::vector<double> DailyEmissions(const v1::AccountModel& model, Span span) {
  const v1::EmissionsOutlook& outlook = model.outlook();
  const int64_t first = PeriodOf(ParseIsoDay(outlook.first_day()).value_or(absl::CivilDay()), span);
  const absl::CivilDay start = FirstDayOf(first, span);
  std::vector<double> daily(kDaysInYear, model.compliance().other_emissions() / kDaysInYear);
  const int offset = absl::GetYearDay(start) - 1;
  for (int ahead = 0; ahead < kDaysInYear; ++ahead) {
    const int64_t period = PeriodOf(start + ahead, span);
    daily[(offset + ahead) % kDaysInYear] +=
        outlook.means(static_cast<int>((period - first) % outlook.means_size())) /
        static_cast<double>(FirstDayOf(period + 1, span) - FirstDayOf(period, span));
  }
  return daily;
}

void SetRestOfYear(const v1::AccountModel& model, ComplianceRule& rule) {
  const v1::EmissionsOutlook& outlook = model.outlook();
  const std::vector<double> daily = DailyEmissions(model, rule.span);
  for (size_t knot = 0; knot + 1 < ComplianceRule::kKnots; ++knot) {
    const double from = static_cast<double>(knot) * kDaysInYear / (ComplianceRule::kKnots - 1);
    double mean = 0;
    double squares = 0;  // Of the periods' means.
    for (int day = static_cast<int>(from); day < kDaysInYear; ++day) {
      const double share = std::min(day + 1 - from, 1.0);
      mean += share * daily[day];
      squares += share * daily[day] * daily[day] * MeanDays(rule.span);
    }
    rule.rest[knot] = {mean, std::hypot(outlook.period_error() * std::sqrt(squares),
                                        outlook.level_error() * mean, outlook.timing_error())};
  }
}

}  // namespace

double UsableOffsets(const v1::Compliance& scheme, double emissions) {
  return std::min(scheme.offsets(), scheme.offset_share() * emissions);
}

double PenaltyOf(const v1::Compliance& scheme, double price) {
  return scheme.penalty() + (scheme.has_late_multiple() ? scheme.late_multiple() - 1 : 0) * price;
}

ComplianceRule ComplianceRuleOf(const v1::AccountModel& model) {
  const v1::Compliance& scheme = model.compliance();
  const v1::Carbon& carbon = model.carbon();
  const double lot = carbon.has_lot() ? carbon.lot() : 1;
  const auto whole_lots = [lot](double tonnes) { return std::floor(tonnes / lot + 1e-9) * lot; };
  const std::vector<Price> prices = PricesOf(carbon);
  const auto [lowest, highest] = PriceRange(prices);
  ComplianceRule rule = {
      .span = PeriodNamed(model.outlook().period()).value_or(Span::kWeek),
      .allocation_date = MonthDay::Parse(scheme.allocation_date()).value_or(MonthDay()),
      .deadline = MonthDay::Parse(scheme.deadline()).value_or(MonthDay()),
      .allocation_in_advance = scheme.allocation_in_advance(),
      .allocation = scheme.allocation(),
      .annual_share = scheme.has_annual_surrender_share() ? scheme.annual_surrender_share() : 1,
      .lot = lot,
      .buy_limit = whole_lots(carbon.buy_limit()),
      .sell_limit = whole_lots(carbon.sell_limit()),
      .price = MeanPrice(carbon).buy,
      .lowest_price = lowest,
      .highest_price = highest,
      .expected_price = scheme.expected_price(),
      .closing_years = {scheme.closing_years().begin(), scheme.closing_years().end()}};
  if (rule.price > 0)
    rule.interest_rate = model.holding_cost() * PeriodsPerYear(rule.span) / rule.price;
  SetRestOfYear(model, rule);
  // Offsets are a fixed number of tonnes, so they are counted as their share of a high year.
  const double high = rule.rest[0].mean + ComplianceRule::kHighEstimate * rule.rest[0].deviation;
  if (high > 0) rule.allowance_share = 1 - UsableOffsets(scheme, high) / high;
  if (!scheme.has_offset_share_from()) return rule;
  // Earlier emissions are owed until a deadline collects everything.
  absl::civil_year_t settled = scheme.offset_share_from();
  while (settled < kLastYear && rule.SurrenderShare(settled) < 1) ++settled;
  if (ParseIsoDay(model.outlook().first_day()).value_or(absl::CivilDay()) <=
      rule.deadline.In(settled))
    rule.allowance_share = std::max(rule.allowance_share, 1 - scheme.earlier_offset_share());
  return rule;
}

}  // namespace capstock
