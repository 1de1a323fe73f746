#include "engine/item/process.h"

#include <cmath>

namespace capstock {
namespace {

// A quotient this near a whole number is that number.
constexpr double kLotRounding = 1e-9;

}  // namespace

double Tidy(double units) {
  // Most quantities are whole, and rounding is a slow call.
  if (std::abs(units) < 1e6 && units != static_cast<int32_t>(units))
    return std::round(units * 1e9) / 1e9;
  return units;
}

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

Hours Process::HoursFrom(int period) const {
  Hours all = HoursIn(period);
  for (int later = 1; later < run_periods; ++later) {
    const Hours own = HoursIn(period + later);
    all = {std::min(all.regular, own.regular), std::min(all.overtime, own.overtime),
           all.price + own.price};
  }
  return all;
}

double Process::Within(double hours_left) const {
  hours_left *= run_periods;
  if (hours_left <= 0 || hours_left < setup_hours) return 0;
  return AtMost(unit_hours > 0 ? (hours_left - setup_hours) / unit_hours : capacity);
}

}  // namespace capstock
