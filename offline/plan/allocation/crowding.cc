#include "offline/plan/allocation/crowding.h"

#include <algorithm>
#include <cmath>

#include "offline/plan/allocation/stock_curve.h"

namespace capstock {
namespace {

// An item gives way to those that are so many times as urgent. Nearer rivals take turns.
constexpr double kFarMoreUrgent = 3;
constexpr double kMostCrowded = 0.6;

// The units started in a usual lot of `process`, where so many are started in a mean period.
double LotOf(const ItemPlan& plan, const Process& process, int period, double started) {
  const Hours hours = process.HoursFrom(period);
  return std::min(plan.UsualLot(process, process.yield * started) / process.yield,
                  process.Within(hours.regular + hours.overtime));
}

// What the units of an hour's work cost the item if they come a period too late.
double UrgencyOf(const YearItem& item, const Process& process, double lot) {
  const ItemPlan& plan = *item.plan;
  const double margin = ShortageCost(plan, item.fill_rate) - plan.NewUnitCost();
  const bool waits = plan.max_backlog > 0 && item.fill_rate == 0;
  return (waits ? plan.backlog_cost : std::max(margin, 0.0)) * process.yield * lot /
         process.Load(lot);
}

}  // namespace

Crowding::Crowding(std::span<const YearFamily> families, const Buckets& buckets,
                   const YearSolution& solution)
    : buckets_(buckets) {
  const auto add = [&](const YearItem& item, const Process& process, int bucket, double started,
                       double weight) {
    const double lot = LotOf(*item.plan, process, buckets.starts[bucket], started);
    if (process.resource.empty() || started <= 0 || process.Load(lot) == 0) return;
    const double chance = std::min(process.run_periods * started / lot, 1.0);
    const double hours = process.Load(lot);
    loads_.try_emplace(process.resource, buckets.count())
        .first->second[bucket]
        .push_back({UrgencyOf(item, process, lot),
                    {weight * chance * hours, weight * chance * (1 - chance) * hours * hours}});
  };
  for (size_t f = 0; f < families.size(); ++f) {
    for (size_t i = 0; i < families[f].items.size(); ++i) {
      const YearItem& item = families[f].items[i];
      for (int b = 0; b < buckets.count(); ++b) {
        const Order& order = solution.families[f].orders[i][b];
        add(item, item.plan->manufacture, b, order.manufacture, families[f].weight);
        add(item, item.plan->remanufacture, b, order.remanufacture, families[f].weight);
      }
    }
  }
  for (auto& [resource, by_bucket] : loads_) {
    for (std::vector<Load>& loads : by_bucket) {
      std::ranges::stable_sort(loads, std::greater(), &Load::urgency);
      for (size_t i = 1; i < loads.size(); ++i) loads[i].hours += loads[i - 1].hours;
    }
  }
}

double Crowding::ChanceFor(const YearItem& item, const Process& process, int period) const {
  const ItemPlan& plan = *item.plan;
  const auto found = loads_.find(process.resource);
  const double lot =
      LotOf(plan, process, period, std::max<double>(plan.In(period).demand, plan.unit));
  if (found == loads_.end() || process.Load(lot) == 0) return 0;
  const std::vector<Load>& loads =
      found->second[std::min(buckets_.Of(period), buckets_.count() - 1)];
  const auto end = std::ranges::lower_bound(loads, kFarMoreUrgent * UrgencyOf(item, process, lot),
                                            std::greater(), &Load::urgency);
  if (end == loads.begin() || end[-1].hours.variance == 0) return 0;
  // Half a lot is enough to get by.
  const Hours hours = process.HoursIn(period);
  const double needed = process.Load(std::max(lot / 2, process.AtLeast(plan.unit)));
  const double room = hours.regular + hours.overtime - needed - end[-1].hours.mean;
  return std::min(std::erfc(room / std::sqrt(2 * end[-1].hours.variance)) / 2, kMostCrowded);
}

}  // namespace capstock
