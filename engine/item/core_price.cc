#include "engine/item/core_price.h"

#include <algorithm>

namespace capstock {

int CorePeriods(const ItemPlan& plan) { return std::min(PeriodsPerYear(plan.span) / 4, 30); }

double MeanHoursCost(const ItemPlan& plan, const Process& process, double units, int first) {
  if (process.hours.empty()) return 0;
  const int periods = CorePeriods(plan);
  double sum = 0;
  for (int period = first; period < first + periods; ++period) sum += process.HoursIn(period).price;
  return sum / periods * process.Load(units);
}

double CorePriceIn(const ItemPlan& plan, int period) {
  if (plan.cores.price == 0 || period == 0) return plan.cores.price;
  const double rate = std::max<double>(plan.In(plan.LeadTime()).demand, plan.unit);
  // For each unit, or each core, of a usual lot.
  const auto rise = [&](const Process& process, double yield) {
    const double lot = plan.UsualLot(process, rate) / yield;
    return (MeanHoursCost(plan, process, lot, period) - MeanHoursCost(plan, process, lot, 0)) / lot;
  };
  return std::max(plan.cores.price + plan.yield * rise(plan.manufacture, 1) -
                      rise(plan.remanufacture, plan.yield),
                  0.0);
}

}  // namespace capstock
