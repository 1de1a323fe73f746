#include "engine/item/item_plan.h"

#include <cmath>
#include <functional>
#include <type_traits>

namespace capstock {
namespace {

// A quotient this near a whole number is that number.
constexpr double kLotRounding = 1e-9;

bool IsAmount(double value) { return value >= 0 && value <= 1e24; }  // Which NaN is not.

bool ValidProcess(const Process& process) {
  const auto sound = [](const Hours& hours) {
    return IsAmount(hours.regular) && IsAmount(hours.overtime) && IsAmount(hours.price);
  };
  return process.lead_time >= 0 && process.lead_time <= int{kMaxLeadTime} &&
         process.lot_multiple >= 1e-9 && process.resource.empty() == process.hours.empty() &&
         std::ranges::all_of(process.hours, sound);
}

}  // namespace

double Tidy(double units) { return std::abs(units) < 1e6 ? std::round(units * 1e9) / 1e9 : units; }

double Process::AtMost(double units) const {
  const double lots = std::floor(std::min(units, capacity) / lot_multiple + kLotRounding);
  units = Tidy(lots * lot_multiple);
  return units >= min_lot ? units : 0;
}

double Process::AtLeast(double units) const {
  if (units <= 0) return 0;
  const double lots = std::ceil(std::max(units, min_lot) / lot_multiple - kLotRounding);
  return Tidy(std::max(lots, 1.0) * lot_multiple);
}

Hours Process::HoursIn(int period) const {
  if (hours.empty()) return {.regular = kUnlimitedHours};
  return hours[std::min<size_t>(period, hours.size() - 1)];
}

double Process::Within(double hours_left) const {
  if (hours_left <= 0 || hours_left < setup_hours) return 0;
  return AtMost(unit_hours > 0 ? (hours_left - setup_hours) / unit_hours : capacity);
}

bool ItemPlan::Valid() const {
  bool amounts = true;
  ForEachField(*this, [&amounts]<typename Field>(const Field& field) {
    if constexpr (std::is_same_v<Field, double>) amounts &= IsAmount(field);
  });
  const auto sound_period = [](const Period& period) {
    return IsAmount(period.demand) && IsAmount(period.variance) &&
           IsAmount(period.customer_orders) && IsAmount(period.returns);
  };
  const auto finite = [](const ByStock& values) {
    return std::ranges::all_of(values, [](float value) { return std::abs(value) <= 1e30F; });
  };
  return amounts && span <= Span::kMonth && first_period >= -1 && first_period < 1'000'000'000 &&
         !periods.empty() && std::ssize(periods) <= kMostPeriods &&
         std::ranges::all_of(periods, sound_period) && unit >= 1e-6 && unit <= 1 &&
         ValidProcess(manufacture) && ValidProcess(remanufacture) && yield >= 1e-3 && yield <= 1 &&
         cores.share <= 1 && cores.min_share <= 1 && finite(stocks) && stocks[0] <= 0 &&
         std::ranges::adjacent_find(stocks, std::greater_equal()) == stocks.end() &&
         std::ranges::all_of(cost_to_go, finite) && lookahead >= 0 && lookahead <= kMostPeriods;
}

double ItemPlan::TotalDemand(int first, int count) const {
  double total = 0;
  for (int period = first; period < first + count; ++period) total += In(period).demand;
  return total;
}

double ItemPlan::PromiseCost(double units) const {
  // A single unit may take a whole lot, whose rest is then held until it sells, or in vain.
  const double rest = manufacture.AtLeast(unit) - unit;
  const double rate = std::max<double>(periods.back().demand, 1e-9);
  const double lasts = std::min(rest / rate, kLongestHolding * PeriodsPerYear(span));
  const double never_sold = rest - lasts * rate;
  const double cost_of_rest =
      manufacture.unit_cost * never_sold + holding_cost * lasts * (rest + never_sold) / 2;
  return lost_sale_cost + 2 * (manufacture.unit_cost + holding_cost) +
         manufacture.setup_cost / std::max(units, unit) + cost_of_rest / unit;
}

double ItemPlan::UsualLot(const Process& process, double rate) const {
  const double economic = std::sqrt(2 * process.setup_cost * rate / std::max(holding_cost, 1e-300));
  const double least = process.AtLeast(unit) * (&process == &remanufacture ? yield : 1);
  return std::max(
      {std::min({economic, kLongestHolding * PeriodsPerYear(span) * rate, process.capacity}), least,
       rate});
}

}  // namespace capstock
