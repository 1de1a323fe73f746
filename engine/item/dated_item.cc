#include "engine/item/dated_item.h"

#include <cmath>
#include <utility>

#include "engine/item/core_price.h"

namespace capstock {
namespace {

// The near future, for the size of a usual lot.
constexpr int kPeriodsOfRate = 8;
// An hour's price this close to the cost of overtime means that overtime will be worked.
constexpr double kNearOvertimeCost = 0.98;
// An item that is wholly remade finds cores for so many standard deviations beyond its forecast.
constexpr double kCoresSafetyFactor = 2;

double CostPerUnit(const Supply& supply, double lot) {
  lot = std::clamp(lot, supply.least, supply.most);
  return supply.Cost(lot) / lot;
}

}  // namespace

DatedItem::DatedItem(const ItemPlan& plan, Position position, int now)
    : plan_(&plan),
      position_(std::move(position)),
      now_(now),
      rate_(plan.TotalDemand(plan.LeadTime(), kPeriodsOfRate) / kPeriodsOfRate) {
  position_.DateOpenOrders(plan.LeadTime());
  position_.KeepPromises(plan.LeadTime());
  PromiseWhatWillBeLate();
}

// A customer order that cannot be met on its date is not lost, as other demand may be. It waits for
// a later receipt, or else for today's order.
void DatedItem::PromiseWhatWillBeLate() {
  double stock = std::max(position_.on_hand, 0.0);
  const int periods = plan_->max_backlog > 0 ? 0 : PeriodsUntilHelp();
  for (int ahead = 0; ahead < periods; ++ahead) {
    stock += position_.Receipt(ahead) - CustomerOrders(now_ + ahead);
    if (stock >= 0) continue;
    position_.promised -= std::exchange(stock, 0);
    position_.KeepPromisesFromReceipts(ahead + 1, plan_->LeadTime());
  }
}

double DatedItem::CustomerOrders(int period) const {
  if (!position_.customer_orders) return plan_->In(period).customer_orders;
  const auto ahead = static_cast<size_t>(period - now_);
  return ahead < position_.customer_orders->size() ? (*position_.customer_orders)[ahead] : 0;
}

Moments DatedItem::DemandIn(int period) const {
  const ItemPlan::Period& forecast = plan_->In(period);
  return WithCustomerOrders({forecast.demand, forecast.variance}, CustomerOrders(period),
                            plan_->unit);
}

double DatedItem::Uncovered(int period) const {
  if (CustomerOrders(period) == 0) return 0;
  double lacking = -position_.on_hand;
  for (int t = now_; t <= period; ++t) lacking += CustomerOrders(t) - Receipt(t);
  // The night keeps customer orders in single precision.
  return lacking > plan_->unit / 100 ? std::min(lacking, CustomerOrders(period)) : 0;
}

double DatedItem::LateCost(int period) const {
  // Where customers wait in any case, the backlog has its own cost.
  if (plan_->max_backlog > 0 || Uncovered(period) == 0) return 0;
  return plan_->PromiseCost(CustomerOrders(period)) - plan_->lost_sale_cost;
}

Supply DatedItem::SupplyFrom(const Process& process, int start) const {
  if (start < now_ || process.capacity == 0) return {};
  const bool remakes = &process == &plan_->remanufacture;
  const double yield = remakes ? plan_->yield : 1;
  const Hours hours = process.HoursIn(start);
  const bool overtime = hours.price >= kNearOvertimeCost * process.overtime_cost;
  const double unit_cost = process.unit_cost + hours.price * process.unit_hours +
                           (remakes ? CorePriceIn(*plan_, start) : 0);
  // A unit that arrives after a period's demand pays that period's holding.
  return {.unit_cost = unit_cost / yield + (process.lead_time > 0 ? plan_->holding_cost : 0),
          .setup_cost = process.setup_cost + hours.price * process.setup_hours,
          .least = yield * process.AtLeast(plan_->unit),
          .most = yield * process.Within(hours.regular + (overtime ? hours.overtime : 0)),
          .remade_share = remakes ? 1.0 : 0.0};
}

Supply DatedItem::SupplyFor(int arrival) const {
  const Process& make = plan_->manufacture;
  const Process& remake = plan_->remanufacture;
  const Supply made = SupplyFrom(make, arrival - make.lead_time);
  Supply remade = SupplyFrom(remake, arrival - remake.lead_time);
  const double share = plan_->cores.share;
  if (remade.most == 0) return made;
  const double lot = plan_->UsualLot(remake, rate_);
  if (made.most == 0) {
    // Within the lead time of new units the cores in stock are known. Later ones are a forecast.
    const bool soon = arrival - make.lead_time < now_;
    const double cores = soon ? plan_->yield * CoresBy(arrival - remake.lead_time) : share * lot;
    if (soon || share < 1) {
      remade.most = std::min(remade.most, cores);
    } else if (make.capacity > 0) {
      // While its line is closed, cores cover the usual demand, but no large customer order.
      const ItemPlan::Period& forecast = plan_->In(arrival);
      const double usual = forecast.demand + kCoresSafetyFactor * std::sqrt(forecast.variance);
      remade.most = std::min(remade.most, std::max(lot, usual));
    }
    return remade.most >= remade.least ? remade : made;
  }
  const auto mixed = [&](double Supply::*term) {
    return std::lerp(made.*term, remade.*term, share);
  };
  const Supply both = {
      .unit_cost = mixed(&Supply::unit_cost),
      .setup_cost = mixed(&Supply::setup_cost),
      .least = mixed(&Supply::least),
      .most = share == 1 ? remade.most : std::min(made.most / (1 - share), made.most + remade.most),
      .remade_share = share};
  // A dearer mix is still chosen for an item that is partly remade: its cores keep coming in.
  return share < 1 || CostPerUnit(both, lot) <= CostPerUnit(made, lot) ? both : made;
}

int DatedItem::LastChange() const {
  const int most = plan_->LeadTime() + PeriodsPerYear(plan_->span);
  int ahead = std::min(static_cast<int>(position_.receipts.size()), most);
  while (ahead > 0 && position_.Receipt(ahead) == 0) --ahead;
  if (!position_.customer_orders) return now_ + ahead;
  int period = std::max(now_ + static_cast<int>(position_.customer_orders->size()),
                        static_cast<int>(plan_->periods.size()));
  period = std::min(period, now_ + most);
  while (period > now_ + ahead &&
         static_cast<float>(CustomerOrders(period)) == plan_->In(period).customer_orders)
    --period;
  return period;
}

double DatedItem::CoresBy(int period) const {
  double cores = position_.cores - plan_->cores.reserve;
  for (int before = now_; before < period; ++before) cores += plan_->In(before).returns;
  return std::max(cores, 0.0);
}

int DatedItem::UsualLeadTime() const {
  return (plan_->cores.share > 0.5 ? plan_->remanufacture : plan_->manufacture).lead_time;
}

int DatedItem::PeriodsUntilHelp() const {
  const bool has_cores =
      plan_->IsRemade() &&
      position_.cores * plan_->yield >= std::max<double>(plan_->In(now_).demand, plan_->unit);
  return std::min(plan_->manufacture.lead_time,
                  has_cores ? plan_->remanufacture.lead_time : int{kMaxLeadTime});
}

std::optional<double> DatedItem::Cover(double units, int first) const {
  if (units <= 0) return 0;
  const int year = PeriodsPerYear(plan_->span);
  double total = 0;
  for (int ahead = 0; ahead < year; ++ahead) {
    const double demand =
        std::max<double>(plan_->In(first + ahead).demand, CustomerOrders(first + ahead));
    if (units <= total + demand) return ahead + (units - total) / demand;
    total += demand;
  }
  return total > 1e-4 * plan_->unit && !plan_->ends ? std::optional(year * units / total)
                                                    : std::nullopt;
}

}  // namespace capstock
