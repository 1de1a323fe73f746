#include "engine/orders/coverage.h"

#include <algorithm>

namespace capstock {

double LaterUnits(const DatedItem& item, const Order& order) {
  const ItemPlan& plan = item.plan();
  if (!plan.HasTwoLeadTimes()) return 0;
  const Process& quicker = plan.Quicker();
  const Supply supply = item.SupplyFrom(quicker, item.now() + 1);
  const ItemPlan::Cores::Period flow = plan.CoresIn(item.now());
  const double cores =
      std::max(item.position().cores - order.remanufacture - flow.claims, 0.0) + flow.returns;
  const double units =
      plan.Remakes(quicker) ? std::min(supply.most, quicker.yield * cores) : supply.most;
  return units >= supply.least ? units : 0;
}

Projection ThroughArrival(const DatedItem& item, const Order& order) {
  const ItemPlan& plan = item.plan();
  Projection projection(item);
  for (int ahead = 0; ahead <= plan.LeadTime(); ++ahead) {
    projection.AdvanceTo(item.now() + ahead);
    projection.Receive(
        plan.Output({ahead == plan.manufacture.lead_time ? order.manufacture : 0,
                     ahead == plan.remanufacture.lead_time ? order.remanufacture : 0}));
    if (ahead == plan.ShortestLeadTime() + 1) projection.Receive(LaterUnits(item, order));
  }
  projection.MeetDemand();
  return projection;
}

std::optional<double> CoverOf(const DatedItem& item, double more) {
  const Position& position = item.position();
  double units = position.Net() + more;
  std::optional<double> cover = item.Cover(units, item.now());
  for (int ahead = static_cast<int>(position.receipts.size()); ahead > item.plan().LeadTime();
       --ahead) {
    if (position.Receipt(ahead) == 0) continue;
    const std::optional<double> without = item.Cover(units -= position.Receipt(ahead), item.now());
    if (without && *without < ahead) cover = without;
  }
  return cover;
}

}  // namespace capstock
