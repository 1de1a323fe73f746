// Figures as a planner would say them.
#pragma once

#include <string>

#include "absl/time/civil_time.h"
#include "capstock/v1/plant.pb.h"
#include "engine/base/calendar.h"

namespace capstock {

// To the nearest multiple of `step`, which is a power of ten.
double Rounded(double value, double step);
// 0.4, 12.5, 1,250.
std::string Roughly(double value);
// To two digits, for a cost that is only expected: 0.37, 42, 1,300.
std::string About(double cost);
// The same with its currency, as in "1,300 EUR", or "1,300 in money" if that has no name.
std::string Amount(double cost, absl::string_view currency);
// Such as "1,300 EUR more", or "1,300 less in money".
std::string MoreOrLess(double extra, absl::string_view currency);
// A price to the cent, with any currency.
std::string PriceText(double price, absl::string_view currency);
// Such as "1 unit" and "12.5 units".
std::string UnitsText(double units);
// Such as "1 week" and "2.5 weeks".
std::string PeriodsText(double count, Span span);
// Such as "the week of 2026-01-05", or for a day its date.
std::string PeriodText(absl::CivilDay first_day, Span span);
// Such as "under 1%" and "37%".
std::string ChanceText(double probability);
// How a carbon budget stands, in sentences.
std::string BudgetText(const v1::BudgetReport& budget);

}  // namespace capstock
