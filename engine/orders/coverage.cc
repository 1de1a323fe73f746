#include "engine/orders/coverage.h"

#include <algorithm>
#include <cmath>

#include "engine/orders/words.h"

namespace capstock {

double LaterUnits(const DatedItem& item, const Order& order) {
  const ItemPlan& plan = item.plan();
  if (!plan.HasTwoLeadTimes()) return 0;
  const Process& short_lead = plan.ShortLead();
  const Supply supply = item.SupplyFrom(short_lead, item.now() + 1);
  const ItemPlan::Cores::Period flow = plan.CoresIn(item.now());
  const double cores =
      std::max(item.position().cores - order.remanufacture - flow.claims, 0.0) + flow.returns;
  const double units =
      plan.Remakes(short_lead) ? std::min(supply.most, short_lead.yield * cores) : supply.most;
  return units >= supply.least ? units : 0;
}

namespace {

// If new units take so long.
Risk RiskWith(const DatedItem& item, const Order& order, int lead_time) {
  const ItemPlan& plan = item.plan();
  Projection projection(item);
  const int last = std::max(lead_time, plan.IsRemade() ? plan.remanufacture.lead_time : 0);
  for (int ahead = 0; ahead <= last; ++ahead) {
    projection.AdvanceTo(item.now() + ahead);
    projection.Receive(
        plan.Output({ahead == lead_time ? order.manufacture : 0,
                     ahead == plan.remanufacture.lead_time ? order.remanufacture : 0}));
    if (ahead == plan.ShortestLeadTime() + 1) projection.Receive(LaterUnits(item, order));
  }
  projection.MeetDemand();
  return {projection.risk(), projection.shortage()};
}

}  // namespace

// An open order is late by its share of the delay, as far as it still has to go.
Risk RiskThroughArrival(const DatedItem& item, const Order& order) {
  const ItemPlan& plan = item.plan();
  const int lead_time = plan.manufacture.lead_time;
  if (plan.buying.delays.empty()) return RiskWith(item, order, lead_time);
  Risk mean;
  for (const auto& [periods, chance] : plan.buying.delays) {
    const DatedItem delayed = item.WithReceipts([&, late = periods](int ahead) {
      const double share = std::min(ahead / std::max<double>(lead_time, 1), 1.0);
      return std::max(ahead + static_cast<int>(std::lround(late * share)), 1);
    });
    const Risk own = RiskWith(delayed, order, lead_time + periods);
    mean = {mean.chance + chance * own.chance, mean.units + chance * own.units};
  }
  return mean;
}

std::string RiskHorizon(const DatedItem& item) {
  const ItemPlan& plan = item.plan();
  return plan.buying.delays.empty()
             ? PeriodsText(plan.LeadTime() + item.position().rest.demand, plan.span)
             : "its lead time and a " + std::string(Name(plan.span));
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
