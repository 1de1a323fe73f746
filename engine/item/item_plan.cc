#include "engine/item/item_plan.h"

#include <cmath>
#include <functional>
#include <type_traits>

namespace capstock {
namespace {

// A quotient this near a whole number is that number.
constexpr double kLotRounding = 1e-9;

bool IsAmount(double value) { return value >= 0 && value <= 1e24; }  // Which NaN is not.

bool IsFinite(double value) { return std::abs(value) <= 1e30F; }

bool IsChance(double value) { return value >= 0 && value <= 1; }

bool ValidProcess(const Process& process) {
  const auto sound = [](const Hours& hours) {
    return IsAmount(hours.regular) && IsAmount(hours.overtime) && IsAmount(hours.price);
  };
  return process.lead_time >= 0 && process.lead_time <= int{kMaxLeadTime} &&
         process.lot_multiple >= 1e-9 && process.resource.empty() == process.hours.empty() &&
         std::ranges::all_of(process.hours, sound) && process.yield >= 1e-3 && process.yield <= 1 &&
         process.run_periods >= 1 && process.run_periods <= int{kMaxLeadTime} &&
         std::ranges::all_of(process.rations, IsFinite) &&
         std::ranges::all_of(process.crowding, IsChance) &&
         std::ranges::all_of(process.quotas, IsFinite) &&
         std::ranges::all_of(process.days, IsAmount);
}

bool ValidCores(const ItemPlan& plan) {
  const ItemPlan::Cores& cores = plan.cores;
  const auto sound = [](const ItemPlan::Cores::Period& period) {
    return IsAmount(period.own_returns) && IsAmount(period.returns) &&
           IsAmount(period.returns_variance) && IsAmount(period.claims) &&
           IsAmount(period.claims_variance) && IsAmount(period.price) &&
           IsAmount(period.claim_cost);
  };
  return cores.min_share <= 1 &&
         (cores.periods.empty() || cores.periods.size() == plan.periods.size()) &&
         std::ranges::all_of(cores.periods, sound) && !cores.levels.empty() &&
         std::ssize(cores.levels) <= ItemPlan::kMostCoreLevels && cores.levels[0] == 0 &&
         std::ranges::all_of(cores.levels, IsAmount) &&
         std::ranges::adjacent_find(cores.levels, std::greater_equal()) == cores.levels.end();
}

bool ValidCarbon(const ItemPlan::CarbonPrices& carbon) {
  const size_t levels = carbon.surcharges.size();
  return std::ranges::all_of(carbon.surcharges, IsFinite) &&
         std::ranges::all_of(carbon.later, IsFinite) &&
         (carbon.transitions.empty() || carbon.transitions.size() == levels * levels) &&
         std::ranges::all_of(carbon.transitions, IsChance);
}

bool ValidBill(const ItemPlan& plan) {
  const ItemPlan::Component& own = plan.component;
  const auto sound_part = [](const Part& part) {
    return IsChance(part.share) && IsAmount(part.margin) &&
           std::ranges::all_of(part.usages, [](const Part::Usage& usage) {
             return IsAmount(usage.made) && IsAmount(usage.remade);
           });
  };
  const auto sound_sales = [](const ItemPlan::Component::Sales& sales) {
    return IsAmount(sales.mean) && IsAmount(sales.variance);
  };
  const auto sound_step = [](const ItemPlan::Component::Step& step) {
    return IsAmount(step.depth) && IsFinite(step.cost);
  };
  return std::ranges::all_of(plan.parts, sound_part) &&
         (own.sales.empty() || (own.sales.size() == plan.periods.size() && !plan.repeats)) &&
         std::ranges::all_of(own.sales, sound_sales) &&
         std::ssize(own.steps) <= ItemPlan::kMostSteps &&
         std::ranges::all_of(own.steps, sound_step);
}

bool ValidCostToGo(const ItemPlan& plan) {
  const auto finite = [](const ByStock& values) { return std::ranges::all_of(values, IsFinite); };
  const auto in_reach = [](int32_t period) {
    return period >= 0 && period <= ItemPlan::kMostPeriods;
  };
  const size_t rows = plan.stored_periods.size() * plan.carbon.count() * plan.cores.levels.size();
  return finite(plan.stocks) && plan.stocks[0] <= 0 &&
         std::ranges::adjacent_find(plan.stocks, std::greater_equal()) == plan.stocks.end() &&
         in_reach(plan.lookahead) && std::ranges::all_of(plan.stored_periods, in_reach) &&
         plan.stored_by_stock.size() == rows && std::ranges::all_of(plan.stored_by_stock, finite) &&
         plan.stored_by_cores.size() == rows && std::ranges::all_of(plan.stored_by_cores, IsFinite);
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

Order Part::PerUnit(int period) const {
  Order each;
  for (const Usage& usage : usages) {
    if (period < usage.first || period >= usage.end) continue;
    each.manufacture += usage.made;
    each.remanufacture += usage.remade;
  }
  return each;
}

bool ItemPlan::Valid() const {
  bool amounts = true;
  const auto check = [&amounts]<typename Field>(const Field& field) {
    if constexpr (std::is_same_v<Field, double>) amounts &= IsAmount(field);
  };
  ForEachField(*this, check);
  ForEachFieldOfBill(*this, check);
  const auto sound_period = [](const Period& period) {
    return IsAmount(period.demand) && IsAmount(period.variance) && IsAmount(period.customer_orders);
  };
  return amounts && span <= Span::kMonth && first_period >= -1 && first_period < 1'000'000'000 &&
         !periods.empty() && std::ssize(periods) <= kMostPeriods &&
         std::ranges::all_of(periods, sound_period) && unit >= 1e-6 && unit <= 1 &&
         ValidProcess(manufacture) && ValidProcess(remanufacture) &&
         (weekdays.empty() || weekdays.size() == kMondayToFriday.size()) &&
         std::ranges::all_of(weekdays, IsChance) && ValidCores(*this) && ValidCarbon(carbon) &&
         ValidBill(*this) && ValidCostToGo(*this);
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
  return lost_sale_cost + 2 * (NewUnitCost() + holding_cost) +
         manufacture.setup_cost / std::max(units, unit) + cost_of_rest / unit;
}

double ItemPlan::UsualLot(const Process& process, double rate, double setup_hours_cost) const {
  const double economic = std::sqrt(2 * (process.setup_cost + setup_hours_cost) * rate /
                                    std::max(holding_cost, 1e-300));
  const double most =
      std::min(kLongestHolding * PeriodsPerYear(span) * rate, process.yield * process.capacity);
  return std::max({std::min(economic, most), process.yield * process.AtLeast(unit), rate});
}

}  // namespace capstock
