#include "engine/item/item_plan.h"

#include <cmath>
#include <functional>
#include <type_traits>

namespace capstock {
namespace {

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

bool ValidBuying(const ItemPlan& plan) {
  const Buying& own = plan.buying;
  const auto sound_delay = [&plan](const Delay& delay) {
    return delay.periods >= -plan.manufacture.lead_time && delay.periods <= int{kMaxLeadTime} &&
           IsChance(delay.chance);
  };
  const auto sound_break = [&plan](const PriceBreak& one) {
    return IsAmount(one.quantity) && IsAmount(plan.manufacture.unit_cost + one.extra);
  };
  const auto is_lead_time = [](int periods) {
    return periods >= 0 && periods <= int{kMaxLeadTime};
  };
  return std::ranges::all_of(own.measured, sound_delay) &&
         std::ranges::all_of(own.delays, sound_delay) && own.delays.size() <= Buying::kMostDelays &&
         plan.manufacture.breaks.size() <= Buying::kMostBreaks &&
         std::ranges::all_of(plan.manufacture.breaks, sound_break) && ValidProcess(own.rush) &&
         is_lead_time(own.stated_lead_time) && is_lead_time(own.core_lead_time) &&
         own.core_lead_time > 0 && std::ranges::all_of(own.core_levels, IsAmount);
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
  ForEachFieldOfBuying(*this, check);
  const auto sound_period = [](const Period& period) {
    return IsAmount(period.demand) && IsAmount(period.variance) && IsAmount(period.customer_orders);
  };
  return amounts && span <= Span::kMonth && first_period >= -1 && first_period < 1'000'000'000 &&
         !periods.empty() && std::ssize(periods) <= kMostPeriods &&
         std::ranges::all_of(periods, sound_period) && unit >= 1e-6 && unit <= 1 &&
         ValidProcess(manufacture) && ValidProcess(remanufacture) &&
         (weekdays.empty() || weekdays.size() == kMondayToFriday.size()) &&
         std::ranges::all_of(weekdays, IsChance) && ValidCores(*this) && ValidCarbon(carbon) &&
         ValidBill(*this) && ValidBuying(*this) && ValidCostToGo(*this);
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
  // Its unit cost is that of the price break that it usually reaches.
  const auto usual = std::ranges::find(process.breaks, 0, &PriceBreak::extra);
  const double least = std::max(unit, usual != process.breaks.end() ? usual->quantity : 0);
  return std::max({std::min(economic, most), process.yield * process.AtLeast(least), rate});
}

}  // namespace capstock
