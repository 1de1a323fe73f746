#include "offline/allocation/price_path.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace capstock {
namespace {

// As shares of the cost of holding an hour's output: the first step, and the smallest.
constexpr double kFirstStep = 0.2;
constexpr double kSmallestStep = 0.01;
// From one period to the next, as a multiple of a high cost of holding.
constexpr double kSteepestRise = 1.3;
constexpr double kStepGrowth = 1.3;
constexpr double kStepShrinkage = 0.5;
// An excess below this share of a period's hours takes only a part of the step.
constexpr double kSmallExcess = 0.03;
// Overtime is offered gradually, from this share below its cost to this share above.
constexpr double kOvertimeRamp = 0.02;
constexpr double kHighestHourPrice = 1e12;
// The price after the last period is the mean of this share of the periods, the last ones.
constexpr double kLastingShare = 0.25;

}  // namespace

PricePath::PricePath(const Process& process, Holding holding)
    : overtime_cost_(process.overtime_cost),
      first_step_(kFirstStep * std::max(holding.usual, 1e-9)),
      steepest_rise_(holding.high > 0 ? kSteepestRise * holding.high : HUGE_VAL) {
  for (size_t t = 0; t + 1 < process.hours.size(); ++t)
    periods_.push_back({.regular = process.hours[t].regular,
                        .overtime = process.hours[t].overtime,
                        .step = first_step_});
}

void PricePath::AddLoad(int period, double hours) {
  if (period < std::ssize(periods_)) periods_[period].load += hours;
}

double PricePath::HoursOffered(const Period& period) const {
  const double above = overtime_cost_ > 0 ? period.price / overtime_cost_ - 1 : 1;
  return period.regular + period.overtime * std::clamp(0.5 + above / (2 * kOvertimeRamp), 0.0, 1.0);
}

bool PricePath::Step(bool final) {
  // By period: how much further its price moves above that of the next open period.
  std::vector<double> moves(periods_.size());
  double excess = 0;
  for (size_t t = 0; t < periods_.size(); ++t) {
    Period& period = periods_[t];
    if (period.regular == 0) continue;
    const double own = std::exchange(period.load, 0) - HoursOffered(period);
    const bool slack = period.price == 0 && own < 0;
    excess = slack ? 0 : excess + own;
    const double agreement = excess * std::exchange(period.excess, excess);
    if (slack) {
      moves[t] = -HUGE_VAL;
      period.step = std::clamp(period.step, first_step_ / 4, first_step_);
    } else {
      period.step = std::max(period.step * (agreement > 0 ? kStepGrowth : kStepShrinkage),
                             first_step_ * kSmallestStep / kFirstStep);
      moves[t] = period.step * std::clamp(excess / (kSmallExcess * period.regular), -1.0, 1.0);
    }
  }

  final_steps_ += final ? 1 : 0;
  bool any = false;
  double next_moved = 0;
  double lowest = 0;
  for (size_t t = periods_.size(); t-- > 0;) {
    Period& period = periods_[t];
    lowest = std::max(lowest - steepest_rise_, 0.0);
    if (period.regular == 0) continue;
    const double price = lowest =
        std::clamp(period.price + next_moved + moves[t], lowest, kHighestHourPrice);
    next_moved = price - std::exchange(period.price, price);
    if (final) period.settled += (price - period.settled) / final_steps_;
    any |= price > 0;
  }
  return any;
}

double PricePath::PriceBy(double Period::*price, int period) const {
  if (period < std::ssize(periods_)) return periods_[period].*price;
  const auto count = static_cast<size_t>(std::ceil(kLastingShare * std::ssize(periods_)));
  double sum = 0;
  for (size_t t = periods_.size() - count; t < periods_.size(); ++t) sum += periods_[t].*price;
  return sum / static_cast<double>(std::max<size_t>(count, 1));
}

}  // namespace capstock
