#include "offline/forecast/series/series.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "absl/strings/str_cat.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// One or two first sales say little about a rate, so a launch leaves at least this many periods.
constexpr size_t kLeastSinceLaunch = 6;
// First periods without sales came before the item's launch if their chance is below this.
constexpr double kChanceOfALateLaunch = 0.01;
// An order that comes back is large from so many units, and so many times the item's mean demand.
constexpr double kFewestCancelled = 10;
constexpr double kCancelledFactor = 2;

// A very short history keeps even its partial periods.
bool CanSparePartials(const v1::History& history) {
  return history.periods().size() >= static_cast<int>(kLeastPeriods) + 2;
}

// Whether it is the item's habit that an order comes back whole, as where customers trade in their
// old units.
bool IsCoreExchange(const v1::ItemHistory& past) {
  constexpr int kFewestForAHabit = 4;
  const auto selling = std::ranges::count_if(past.demand(), [](double units) { return units > 0; });
  return past.reversals_size() >= kFewestForAHabit && past.reversals_size() > selling / 2;
}

// Takes out each order that came straight back whole and is large for this item: it was cancelled,
// and neither needed making nor can be remade.
void NetCancellations(const v1::History& history, const v1::ItemHistory& past, Series& series,
                      std::vector<std::string>& warnings) {
  if (IsCoreExchange(past)) return;
  const auto periods = static_cast<double>(series.demand.size());
  double total = std::accumulate(series.demand.begin(), series.demand.end(), 0.0);
  std::vector<v1::ItemHistory::Reversal> reversals(past.reversals().begin(),
                                                   past.reversals().end());
  std::ranges::stable_sort(reversals, std::greater(), &v1::ItemHistory::Reversal::quantity);
  for (const v1::ItemHistory::Reversal& reversal : reversals) {
    double& ordered = series.demand[reversal.order_period()];
    double& returned = series.returns[reversal.return_period()];
    const double quantity = std::min({reversal.quantity(), ordered, returned});
    const double usual = (total - quantity) / periods;
    if (quantity < std::max(kCancelledFactor * usual, kFewestCancelled)) break;
    ordered -= quantity;
    returned -= quantity;
    total -= quantity;
    warnings.push_back(absl::StrCat("an order of ", NumberText(quantity), " in the ",
                                    history.period(), " of ",
                                    history.periods(static_cast<int>(reversal.order_period())),
                                    " came straight back, and is taken as cancelled"));
  }
}

// How many of the first periods come before the item was launched: a run of zeros there that would
// be less likely than 1 in 100 at the rate of zeros since.
size_t PeriodsBeforeLaunch(std::span<const double> demand) {
  const auto first = std::ranges::find_if(demand, [](double quantity) { return quantity > 0; });
  const auto zeros = static_cast<double>(std::count(first, demand.end(), 0.0));
  const double chance = (zeros + 1) / (static_cast<double>(demand.end() - first) + 1);
  const auto run = static_cast<size_t>(first - demand.begin());
  if (std::pow(chance, run) >= kChanceOfALateLaunch || demand.size() < kLeastSinceLaunch) return 0;
  return std::min(run, demand.size() - kLeastSinceLaunch);
}

}  // namespace

Timeline::Timeline(const v1::History& history)
    : span(PeriodNamed(history.period()).value_or(Span::kWeek)),
      first(history.periods().empty()
                ? 0
                : PeriodOf(ParseIsoDay(history.periods(0)).value_or(absl::CivilDay()), span)),
      whole(history.periods_size() -
            (history.last_period_partial() && CanSparePartials(history) ? 1 : 0)),
      next_day(FirstDayOf(Next(), span)) {
  if (const std::optional<absl::CivilDay> last = ParseIsoDay(history.last_day());
      last && whole < history.periods_size() && PeriodOf(*last + 1, span) == Next())
    next_day = *last + 1;
}

Series UsablePeriods(const v1::History& history, const v1::ItemHistory& past,
                     std::vector<std::string>& warnings) {
  Series all = {{past.demand().begin(), past.demand().end()},
                {past.returns().begin(), past.returns().end()}};
  NetCancellations(history, past, all, warnings);
  std::vector<bool> skipped(all.demand.size());
  for (const uint32_t period : past.unknown_periods()) skipped[period] = true;
  if (CanSparePartials(history)) {
    if (history.first_period_partial()) skipped.front() = true;
    if (history.last_period_partial()) skipped.back() = true;
  }
  Series usable;
  for (size_t i = 0; i < skipped.size(); ++i) {
    if (skipped[i]) continue;
    usable.demand.push_back(all.demand[i]);
    usable.returns.push_back(all.returns[i]);
    usable.periods.push_back(static_cast<int>(i));
  }
  const auto launch = static_cast<ptrdiff_t>(PeriodsBeforeLaunch(usable.demand));
  usable.demand.erase(usable.demand.begin(), usable.demand.begin() + launch);
  usable.returns.erase(usable.returns.begin(), usable.returns.begin() + launch);
  usable.periods.erase(usable.periods.begin(), usable.periods.begin() + launch);
  return usable;
}

Series Series::InSteps(double unit) const {
  Series steps = *this;
  for (std::vector<double>* quantities : {&steps.demand, &steps.returns}) {
    for (double& quantity : *quantities) quantity /= unit;
  }
  return steps;
}

double LastDecimalOf(double quantity) {
  double steps = 1;
  while (steps < 1e6 && std::abs(quantity * steps - std::round(quantity * steps)) > 1e-6 * steps)
    steps *= 10;
  return 1 / steps;
}

double CountingUnit(std::span<const double> quantities) {
  // A stray half among whole units is a slip, and not a way of counting.
  constexpr double kShareOfFractions = 0.2;
  constexpr double kStepsInAUsualQuantity = 30;
  double exact = 1;
  double fractions = 0;
  double count = 0;
  double total = 0;
  for (const double quantity : quantities) {
    if (quantity <= 0) continue;
    const double decimal = LastDecimalOf(quantity);
    exact = std::min(exact, decimal);
    fractions += decimal < 1 ? 1 : 0;
    total += quantity;
    ++count;
  }
  if (fractions <= kShareOfFractions * count) return 1;
  double steps = 1;
  while (1 / steps > exact && total / count * steps < kStepsInAUsualQuantity) steps *= 10;
  return 1 / steps;
}

}  // namespace capstock
