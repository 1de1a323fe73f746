// The units that an item master's headers and cells name: times, masses, money and lots of 100.
#pragma once

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "adapters/files/cells/numbers.h"

namespace capstock {

// The size of the unit that `text` mentions, if it mentions one. A year has 364 days here, so that
// three months are 13 weeks, and five working days are 7.
std::optional<double> SizeInDays(absl::string_view text);
std::optional<double> SizeInHours(absl::string_view text);
std::optional<double> SizeInTonnes(absl::string_view text);
// 0.01 for "Cost (cents)", and 1000 for "Cost (kEUR)" but not for "Cost per thousand".
double SizeInMoney(absl::string_view header);
// 1000 for "MOQ (k)" and "MOQ (000s)", or else 1.
double SizeInUnits(absl::string_view header);
// As SizeInDays, where `text` is known to be a lead time's unit, so that "T" and "KW" are German's.
std::optional<double> LeadTimeUnit(absl::string_view text);

// The days of a lead time that has its own units, such as "3 weeks" or Business Central's
// "<1W+3D>".
std::optional<double> ParseLeadTime(absl::string_view cell, DecimalMark mark);

// The 100 of "Cost per 100", "Cost (EUR/100)" or "Cost per hundred", or else 1.
double UnitsPriced(absl::string_view header);
// Whether a header such as "Cost (USD/M)" may mean a thousand as well as a metre.
bool MayPriceThousands(absl::string_view header);
// Whether a header such as "Run Time (pcs/hr)" gives the units in a time, and not the time for one.
bool NamesASpeed(absl::string_view header);

// Whether two units of measure are the same, as "pcs" and "EA" are.
bool AreOneUnit(absl::string_view one, absl::string_view other);

// "Lead Time (days)", "Lead time in weeks" and "LeadTimeDays" all give leadtime.
std::string WithoutUnit(absl::string_view header);

}  // namespace capstock
