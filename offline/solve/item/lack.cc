#include "offline/solve/item/lack.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/base/figures.h"
#include "engine/item/period_table.h"

namespace capstock {
namespace {

constexpr int kStretches = 14;
constexpr int kSteps = 8;
constexpr int kHalvings = 30;
// The cost of a lack has stopped rising so many standard deviations below the mean demand.
constexpr double kDeviationsReached = 2.5;

// A lack endangers sales once each further unit costs this share of the most that it can.
constexpr double kEndangeringShare = 0.05;

// From 0 to 1 as `share` is, but closer together near 0, where a shortage usually ends.
double Graded(double share) { return share * std::sqrt(share); }

// The mean of a period in the coming quarter of a year.
Moments UsualPeriod(const ItemPlan& plan, bool sales_alone) {
  const int periods = std::max(PeriodsPerYear(plan.span) / 4, 1);
  Moments sum;
  for (int t = plan.LeadTime(); t < plan.LeadTime() + periods; ++t) {
    sum += sales_alone ? Moments{plan.SalesIn(t).mean, plan.SalesIn(t).variance}
                       : Moments{plan.In(t).demand, plan.In(t).variance};
  }
  return {sum.mean / periods, sum.variance / periods};
}

}  // namespace

Lack Lack::Of(const ItemPlan& plan) {
  const Process& process = plan.manufacture.capacity > 0 ? plan.manufacture : plan.remanufacture;
  const double cheapest = plan.IsRemade() && plan.lost_sale_cost <= plan.NewUnitCost()
                              ? plan.remanufacture.unit_cost / plan.remanufacture.yield
                              : plan.NewUnitCost();
  Lack lack = {.margin = std::max(plan.lost_sale_cost - cheapest, 0.0)};
  std::vector<ItemPlan::Component::Step> steps = plan.component.steps;
  if (plan.max_backlog > 0) steps.push_back({0, static_cast<float>(WaitingCost(plan))});
  double waiting = 0;
  for (const auto& step : steps) waiting += step.cost;
  steps.push_back({static_cast<float>(plan.max_backlog),
                   static_cast<float>(std::max(lack.margin - waiting, 0.0))});

  // An order covers its lead time and one period more, of which the parents' needs are known.
  const Moments period = UsualPeriod(plan, /*sales_alone=*/false);
  const int lead_time = process.lead_time;
  const Moments window = {
      (lead_time + 1) * period.mean,
      lead_time * period.variance + UsualPeriod(plan, /*sales_alone=*/true).variance};
  const Demand demand(window, plan.unit);
  const double lot = plan.UsualLot(process, period.mean);
  const double cycle = std::max(lot - period.mean, plan.unit);
  // What one more unit saves, over a cycle whose lowest inventory position is `lowest`.
  const auto saving = [&](double lowest) {
    const auto chance_above = [&](double level) {
      return (demand.Shortfall(level) - demand.Shortfall(level + cycle)) / cycle;
    };
    double sum = -plan.holding_cost * (1 - chance_above(lowest));
    for (const auto& [depth, cost] : steps) sum += cost * chance_above(lowest + depth);
    return sum;
  };
  const double deviation = std::sqrt(window.variance);
  const double last_step = plan.component.steps.empty() ? 0 : plan.component.steps.back().depth;
  const double bottom = window.mean - kDeviationsReached * deviation - cycle - last_step;
  double best = bottom;
  double high = demand.Quantile(1);
  for (int i = 0; i < kHalvings; ++i) {
    const double middle = (best + high) / 2;
    (saving(middle) > 0 ? best : high) = middle;
  }
  lack.deepest = std::max(best - window.mean + cycle + plan.max_backlog, plan.unit);

  // Where the lots are rigid, the lack of one unit holds back many.
  const double rigid =
      process.yield * std::max(process.lot_multiple, 2 * process.min_lot - lot / process.yield) -
      plan.unit;
  const double reach = std::clamp(best - bottom, plan.unit, lack.deepest);
  for (int i = 0; i < kStretches; ++i) {
    const double from = reach * Graded(1.0 * i / kStretches);
    const double to = reach * Graded((i + 1.0) / kStretches);
    lack.stretches.push_back(
        {to - from, std::max(saving(best - (from + to + std::max(rigid, 0.0)) / 2), 0.0)});
  }
  return lack;
}

void SetCostsOfShortage(std::span<const Lack> lacks, v1::ItemTerms::Needs& needs) {
  std::vector<Lack::Stretch> all;
  double deepest = 0;
  for (const Lack& lack : lacks) {
    all.insert(all.end(), lack.stretches.begin(), lack.stretches.end());
    deepest += lack.deepest;
  }
  needs.set_deepest(ThreeDigits(deepest));
  needs.clear_depths();
  needs.clear_costs();
  std::ranges::stable_sort(all, {}, &Lack::Stretch::cost);
  double reach = 0;
  double cushion = 0;
  for (const Lack::Stretch& stretch : all) {
    reach += stretch.units;
    cushion += stretch.cost < kEndangeringShare * std::min(all.back().cost, needs.margin())
                   ? stretch.units
                   : 0;
  }
  needs.set_cushion(ThreeDigits(cushion));
  auto next = all.begin();
  double before = 0;
  for (int i = 0; i < kSteps && reach > 0; ++i) {
    const double from = reach * Graded(1.0 * i / kSteps);
    const double width = reach * Graded((i + 1.0) / kSteps) - from;
    double cost = 0;
    for (double left = width; left > 0 && next != all.end();) {
      const double units = std::min(left, next->units);
      cost += next->cost * units / width;
      left -= units;
      next->units -= units;
      if (next->units <= 0) ++next;
    }
    const double more = cost - std::exchange(before, cost);
    needs.add_depths(static_cast<float>(ThreeDigits(from)));
    needs.add_costs(static_cast<float>(std::copysign(ThreeDigits(std::abs(more)), more)));
  }
}

}  // namespace capstock
