#include "engine/item/lateness.h"

#include <cmath>

#include "engine/item/period_table.h"

namespace capstock {

Outcomes OutcomesOfDelays(const DatedItem& item, int period) {
  const ItemPlan& plan = item.plan();
  const int lead_time = plan.manufacture.lead_time;
  const float backlog = -plan.stocks[0];
  const ByStock equivalent = DemandTable(Windows(item, period, lead_time).before, plan.unit)
                                 .StocksThatLeave(Plus(plan.stocks, backlog));
  const double cycle = plan.UsualLot(plan.manufacture, item.rate()) / std::max(item.rate(), 1e-9);
  Outcomes more;
  const auto add = [&](int delay, float chance) {
    const Windows windows(item, period + delay, lead_time + delay);
    const DemandTable through(windows.through, plan.unit);
    const auto short_beyond = [&](float depth) {
      return through.Shortfalls(Plus(equivalent, depth - backlog));
    };
    const ByStock held = through.Leftovers(Plus(equivalent, -backlog));
    const ByStock lost = short_beyond(backlog);
    const ByStock unmet = backlog > 0 ? short_beyond(0) : lost;
    const ByStock lost_before = DemandTable(windows.before, plan.unit).Shortfalls(equivalent);
    // A lost sale uses up no stock. So where several orders are on their way, each loses only its
    // share of what is short over the whole lead time.
    const double periods = lead_time + delay + 1;
    const auto shared =
        static_cast<float>(std::clamp((periods - cycle) / std::max(periods - 1, 1.0), 0.0, 1.0));
    for (int i = 0; i < kStockPoints; ++i) {
      more.held[i] += chance * held[i];
      more.waiting[i] += chance * (unmet[i] - lost[i]);
      more.lost[i] += chance * std::lerp(lost[i] - lost_before[i],
                                         lost[i] / static_cast<float>(periods), shared);
    }
    for (const auto& [depth, cost] : plan.component.steps) {
      if (depth >= backlog) break;
      const ByStock beyond = short_beyond(depth);
      for (int i = 0; i < kStockPoints; ++i)
        more.cost_to_parents[i] += chance * cost * (beyond[i] - lost[i]);
    }
  };
  float off_time = 0;
  for (const auto& [periods, chance] : plan.buying.delays) {
    if (periods == 0) continue;
    add(periods, chance);
    off_time += chance;
  }
  add(0, -off_time);
  return more;
}

ByStock CostsOfDelays(const ItemPlan& plan, int period, const Outcomes& more) {
  const double margin = std::max(plan.LostSaleCost(period) - plan.NewUnitCost(), 0.0);
  return Tabulate([&](int i) {
    return plan.holding_cost * more.held[i] + WaitingCost(plan) * more.waiting[i] +
           margin * more.lost[i] + more.cost_to_parents[i];
  });
}

}  // namespace capstock
