#include "offline/allocation/carbon_terms.h"

#include <algorithm>

#include "offline/base/figures.h"

namespace capstock {
namespace {

// An item is indifferent if a change of this share in the price would tip its choice. Its own price
// is then moved by twice that.
constexpr double kNearPrice = 0.025;
// A quantity below this share of the demand is none, and one within it of the returns is all.
constexpr double kNegligibleQuantity = 0.03;

// The means over a run of periods with one price, for one process.
struct Choice {
  double started = 0;
  double demand = 0;
  double returns = 0;
  double advantage = 0;     // Of a good unit, over the next best way.
  double tonnes_saved = 0;  // Likewise.
  double full = 0;          // The share of the periods in which its hours have a price.
};

Choice ChoiceOf(const YearItem& item, const Process& process, const Buckets& buckets,
                std::span<const Order> orders, std::span<const double> core_prices, int first,
                int end) {
  const ItemPlan& plan = *item.plan;
  const bool remakes = plan.Remakes(process);
  Choice sum;
  int open = 0;
  for (int t = first; t < end; ++t) {
    const int bucket = buckets.Of(t);
    sum.started += remakes ? orders[bucket].remanufacture : orders[bucket].manufacture;
    sum.demand += plan.In(t).demand;
    sum.returns += plan.CoresIn(t).returns;
    const double own =
        CostOfGoodUnit(plan, process, t) + (remakes ? core_prices[bucket] / process.yield : 0);
    const double made = remakes ? CostOfGoodUnit(plan, plan.manufacture, t) : HUGE_VAL;
    const double other = item.fill_rate > 0 ? made : std::min(made, plan.lost_sale_cost);
    if (std::isinf(own) || std::isinf(other)) continue;
    ++open;
    sum.advantage += other - own;
    sum.tonnes_saved += (other == made ? plan.manufacture.emissions / plan.manufacture.yield : 0) -
                        process.emissions / process.yield;
    sum.full += process.HoursIn(t).price > 0 ? 1 : 0;
  }
  if (open == 0) return {};
  const double periods = end - first;
  return {sum.started / periods, sum.demand / periods,    sum.returns / periods,
          sum.advantage / open,  sum.tonnes_saved / open, sum.full / open};
}

// Whole lots that add up to so many a period. They keep to the calendar, so that one night does not
// undo the last one's.
float QuotaIn(const ItemPlan& plan, const Process& process, int period, double started) {
  double lot = process.AtLeast(plan.UsualLot(process, process.yield * started) / process.yield);
  // The part of a lot that the hours cannot make would be lost.
  if (!process.hours.empty()) {
    const float hours = std::ranges::max(process.hours, {}, &Hours::regular).regular;
    lot = std::min(lot, std::max(process.Within(hours), process.AtLeast(plan.unit)));
  }
  const double step = lot > started + process.lot_multiple ? lot : process.lot_multiple;
  const auto number = static_cast<double>(plan.first_period + period);
  return static_cast<float>(
      step * (std::floor((number + 1) * started / step) - std::floor(number * started / step)));
}

}  // namespace

TonnePrices::TonnePrices(std::span<const TonneLimit> limits, std::span<const TonneUse> uses,
                         int periods)
    : prices(periods), binds(periods) {
  for (size_t i = 0; i < limits.size(); ++i) {
    for (int t = 0; t < periods; ++t) {
      if (!limits[i].Covers(t)) continue;
      prices[t] += static_cast<float>(uses[i].price);
      if (uses[i].binds) binds[t] = true;
    }
  }
}

void TonnePrices::Charge(ItemPlan& plan) const {
  for (Process* process : {&plan.manufacture, &plan.remanufacture})
    process->unit_cost += prices[0] * process->emissions;
  for (const float price : prices) plan.carbon.later.push_back(price - prices[0]);
}

void WriteCarbonTerms(const YearItem& item, const TonnePrices& tonnes, const Buckets& buckets,
                      std::span<const Order> orders, std::span<const double> core_prices,
                      v1::ItemTerms::CarbonUse& use) {
  const ItemPlan& plan = *item.plan;
  const auto periods = static_cast<int>(tonnes.prices.size());
  use.mutable_prices()->Assign(tonnes.prices.begin(), tonnes.prices.end());
  for (int first = 0, end = 0; first < periods && !orders.empty(); first = end) {
    const double price = tonnes.prices[first];
    while (end < periods && tonnes.prices[end] == price) ++end;
    const int last =
        end < periods ? end : buckets.starts.back();  // The last price holds from then on.
    for (const Process* process : {&plan.remanufacture, &plan.manufacture}) {
      if (!tonnes.binds[first] || process->capacity == 0) continue;
      const Choice choice = ChoiceOf(item, *process, buckets, orders, core_prices, first, last);
      const bool none = choice.started < kNegligibleQuantity * choice.demand;
      const bool tied =
          std::abs(choice.advantage) < kNearPrice * price * std::abs(choice.tonnes_saved);
      // Where the hours are full, they say how much.
      if (choice.full > 0.5 || !tied) continue;
      const double nudge =
          std::copysign(2 * kNearPrice, none ? -choice.tonnes_saved : choice.tonnes_saved);
      for (int t = first; t < end; ++t) use.set_prices(t, static_cast<float>((1 + nudge) * price));
      const double all = plan.Remakes(*process)
                             ? std::min(choice.returns, choice.demand / process->yield)
                             : choice.demand / process->yield;
      if (none || choice.started > (1 - kNegligibleQuantity) * all) break;
      auto& quotas = plan.Remakes(*process) ? *use.mutable_remanufacture_quotas()
                                            : *use.mutable_manufacture_quotas();
      quotas.Resize(periods + 1, -1);
      for (int t = first; t < end; ++t)
        quotas[t] = QuotaIn(plan, *process, t, ThreeDigits(choice.started));
      break;
    }
  }
}

}  // namespace capstock
