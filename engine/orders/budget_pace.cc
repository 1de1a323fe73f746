#include "engine/orders/budget_pace.h"

#include <algorithm>
#include <numeric>

namespace capstock {
namespace {

// The price moves by so many times the share by which the tonnes that are left are off, and at most
// by that share of itself.
constexpr double kPaceGain = 6;
constexpr double kMostSurcharge = 0.3;

// What the demand would emit if it were all made new, by the period in which its orders start.
double TonnesOfDemand(std::span<const PlannedItem* const> items, int ahead) {
  double tonnes = 0;
  for (const PlannedItem* item : items) {
    const Process& make = item->plan().manufacture;
    tonnes += make.emissions * item->plan().In(item->now + ahead + make.lead_time).demand;
  }
  return tonnes;
}

}  // namespace

void Pace::Steer(Bid& bid) const {
  const ItemPlan& plan = *bid.plan;
  if (tonnes_left == 0 || !plan.IsRemade()) return;
  const double surcharge = price * std::clamp(kPaceGain * (1 - bid.tonnes / tonnes_left),
                                              -kMostSurcharge, kMostSurcharge);
  const double saved = plan.Tonnes({plan.remanufacture.yield / plan.manufacture.yield, -1});
  const double saving = plan.remanufacture.yield * plan.NewUnitCost() -
                        plan.remanufacture.unit_cost +
                        EntryIn(plan.carbon.later, period, 0) * saved;
  if (std::abs(saving) > kMostSurcharge * price * saved) return;  // Its choice is clear.
  for (PricedOrder& option : bid.options)
    option.cost -= surcharge * saved * option.order.remanufacture;
}

std::vector<Pace> PacesOfBudget(std::span<const PlannedItem* const> items, int periods) {
  std::vector<Pace> paces(periods);
  const auto priced = std::ranges::max_element(
      items, {}, [](const PlannedItem* item) { return item->plan().carbon.internal; });
  if (priced == items.end()) return paces;
  const ItemPlan& plan = (*priced)->plan();
  if (!plan.budget.holds || plan.budget.may_overshoot) return paces;
  const int now = (*priced)->now;
  for (int first = 0, end = plan.budget.periods - now; first < periods;
       first = std::max(end, 0), end += PeriodsPerYear(plan.span)) {
    std::vector<double> tonnes;
    for (int ahead = first; ahead < end; ++ahead) tonnes.push_back(TonnesOfDemand(items, ahead));
    const double all = std::accumulate(tonnes.begin(), tonnes.end(), 0.0);
    double later = all;
    for (int ahead = first; ahead < std::min(end, periods) && all > 0; ++ahead) {
      const double price = plan.carbon.internal + EntryIn(plan.carbon.later, now + ahead, 0);
      if (ahead > 0 && price > 0)
        paces[ahead] = {plan.budget.TonnesFor(now + first) * std::max(later, 0.0) / all, price,
                        now + ahead};
      later -= tonnes[ahead - first];
    }
  }
  return paces;
}

}  // namespace capstock
