#include "engine/orders/coverage.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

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

// Adds each order's risk, times `weight`, if new units take so long. An order is projected only
// from the first period in which it delivers something else than the order before it.
void AddRisks(const DatedItem& item, std::span<const Order> orders, int lead_time, double weight,
              std::span<Risk> risks) {
  const ItemPlan& plan = item.plan();
  const int last = std::max(lead_time, plan.IsRemade() ? plan.remanufacture.lead_time : 0);
  // By period: the stock before the order's units arrive, and those units.
  std::vector<Projection> stocks(last + 1, Projection(item));
  std::vector<std::array<double, 2>> arrivals(last + 1);
  for (size_t k = 0; k < orders.size(); ++k) {
    const Order& order = orders[k];
    bool differs = k == 0;
    for (int ahead = 0; ahead <= last; ++ahead) {
      const std::array<double, 2> own = {
          plan.Output({ahead == lead_time ? order.manufacture : 0,
                       ahead == plan.remanufacture.lead_time ? order.remanufacture : 0}),
          ahead == plan.ShortestLeadTime() + 1 ? LaterUnits(item, order) : 0};
      differs |= std::exchange(arrivals[ahead], own) != own;
      if (!differs && ahead < last) continue;
      Projection stock = stocks[ahead];
      for (const double units : own) stock.Receive(units);
      if (ahead < last) {
        stock.AdvanceTo(item.now() + ahead + 1);
        stocks[ahead + 1] = stock;
      } else {
        stock.MeetDemand();
        risks[k].chance += weight * stock.risk();
        risks[k].units += weight * stock.shortage();
      }
    }
  }
}

}  // namespace

// An open order is late by its share of the delay, as far as it still has to go.
std::vector<Risk> RisksThroughArrival(const DatedItem& item, std::span<const Order> orders) {
  const ItemPlan& plan = item.plan();
  const int lead_time = plan.manufacture.lead_time;
  std::vector<Risk> risks(orders.size());
  if (plan.buying.delays.empty()) AddRisks(item, orders, lead_time, 1, risks);
  for (const auto& [periods, chance] : plan.buying.delays) {
    const DatedItem delayed = item.WithReceipts([&, late = periods](int ahead) {
      const double share = std::min(ahead / std::max<double>(lead_time, 1), 1.0);
      return std::max(ahead + static_cast<int>(std::lround(late * share)), 1);
    });
    AddRisks(delayed, orders, lead_time + periods, chance, risks);
  }
  return risks;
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
