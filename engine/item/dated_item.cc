#include "engine/item/dated_item.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace capstock {
namespace {

// The near future, for the size of a usual lot.
constexpr int kPeriodsOfRate = 8;
// An hour's price this close to the cost of overtime means that overtime will be worked.
constexpr double kNearOvertimeCost = 0.98;
// Holding and shortage usually cost as much as holding so many standard deviations of the demand.
constexpr double kUsualDeviations = 2;

}  // namespace

double ReleasedTonnes(const ItemPlan& plan, std::span<const ReleasedWork> work, int periods) {
  double tonnes = 0;
  for (const ReleasedWork& one : work) {
    if (one.ahead < periods)
      tonnes += one.units * (one.remade ? plan.remanufacture : plan.manufacture).emissions;
  }
  return tonnes;
}

DatedItem::DatedItem(const ItemPlan& plan, Position position, int now, int price_level)
    : plan_(&plan),
      position_(std::move(position)),
      now_(now),
      price_level_(price_level),
      rate_(plan.TotalDemand(plan.LeadTime(), kPeriodsOfRate) / kPeriodsOfRate) {
  position_.DateOpenOrders(plan.LeadTime());
  position_.KeepPromises(plan.LeadTime());
  // Where customers wait in any case, a late order is part of the backlog.
  const int periods = plan.max_backlog > 0 ? 0 : FrozenPeriods();
  double stock = std::max(position_.on_hand, 0.0);
  for (int ahead = 0; ahead < periods; ++ahead)
    stock = position_.KeepCustomerOrder(CustomerOrders(now + ahead), stock, ahead, plan.LeadTime());
}

DatedItem DatedItem::WithReceipts(absl::FunctionRef<int(int)> moved) const {
  DatedItem other = *this;
  other.position_.receipts.clear();
  for (int ahead = 1; ahead <= position_.LastReceipt(); ++ahead)
    other.position_.AddReceipt(moved(ahead), position_.Receipt(ahead));
  return other;
}

DatedItem DatedItem::WithReceipt(int ahead, double units) const {
  DatedItem other = *this;
  const double shipped = std::min(units, position_.promised);
  other.position_.promised -= shipped;
  other.position_.AddReceipt(ahead, units - shipped);
  return other;
}

double DatedItem::CustomerOrders(int period) const {
  if (!position_.customer_orders) return plan_->In(period).customer_orders;
  const auto ahead = static_cast<size_t>(period - now_);
  return ahead < position_.customer_orders->size() ? (*position_.customer_orders)[ahead] : 0;
}

Moments DatedItem::Forecast(int period) const {
  const Moments whole = {plan_->SalesIn(period).mean, plan_->SalesIn(period).variance};
  return period == now_ ? position_.rest.DemandOf(whole, plan_->unit) : whole;
}

Moments DatedItem::Needs(int period) const {
  if (!plan_->IsComponent()) return {};
  const ItemPlan::Period& all = plan_->In(period);
  const ItemPlan::Component::Sales sales = plan_->SalesIn(period);
  return {std::max(all.demand - sales.mean, 0.0F),
          period == now_ ? 0 : std::max(all.variance - sales.variance, 0.0F)};
}

ItemPlan::Cores::Period DatedItem::CoresIn(int period) const {
  ItemPlan::Cores::Period flow = plan_->CoresIn(period);
  if (period != now_) return flow;
  for (float* part : {&flow.own_returns, &flow.returns, &flow.returns_variance})
    *part *= static_cast<float>(position_.rest.demand);
  return flow;
}

Moments DatedItem::DemandIn(int period) const {
  return WithCustomerOrders(Forecast(period), CustomerOrders(period), plan_->unit) += Needs(period);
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

Supply DatedItem::SupplyFrom(const Process& process, int start, int level) const {
  if (start < now_ || process.capacity == 0) return {};
  const Hours hours = process.HoursFrom(start);
  const double price = hours.price / static_cast<double>(process.run_periods);
  const bool overtime = price >= kNearOvertimeCost * process.overtime_cost;
  const double unit_cost = process.unit_cost + price * process.unit_hours +
                           process.PricedEmissions() * (plan_->carbon.Surcharge(level) +
                                                        EntryIn(plan_->carbon.later, start, 0)) +
                           YieldRiskCost(process, start);
  // A unit that arrives after a period's demand pays that period's holding.
  Supply supply = {
      .unit_cost = unit_cost / process.yield + (process.lead_time > 0 ? plan_->holding_cost : 0),
      .setup_cost = process.setup_cost + price * process.setup_hours,
      .least = process.yield * process.AtLeast(plan_->unit),
      .most =
          process.yield * process.MostIn(start, hours.regular + (overtime ? hours.overtime : 0))};
  const double ration = process.yield * EntryIn(process.rations, start, -1);
  if (ration < 0 || ration >= supply.most) return supply;
  // A ration is a mean over periods with a lot and periods without, so it bears its part of a
  // set-up.
  supply.setup_cost *=
      std::min(ration / std::min(plan_->UsualLot(process, rate_), supply.most), 1.0);
  supply.least = std::min(supply.least, ration);
  supply.most = ration;
  return supply;
}

double DatedItem::YieldRiskCost(const Process& process, int start) const {
  if (process.yield == 1) return 0;
  const double variance = plan_->In(start + process.lead_time).variance * (process.lead_time + 1.0);
  return process.yield * (1 - process.yield) * plan_->unit * plan_->holding_cost *
         kUsualDeviations / (2 * std::max(std::sqrt(variance), plan_->unit));
}

double DatedItem::RestOfHours(const Process& process) const {
  const RestOfPeriod& rest = position_.rest;
  if (rest.days_gone == 0 || process.days.empty()) return rest.hours;
  const auto days_before = [this](int period) {
    return FirstDayOf(plan_->first_period + period, plan_->span) -
           FirstDayOf(plan_->first_period, plan_->span);
  };
  if (days_before(now_ + 1) > std::ssize(process.days)) return rest.hours;
  const auto first = process.days.begin() + days_before(now_);
  const auto end = process.days.begin() + days_before(now_ + 1);
  const double all = std::accumulate(first, end, 0.0);
  const auto today = first + std::min<ptrdiff_t>(rest.days_gone, end - first);
  return all > 0 ? std::accumulate(today, end, 0.0) / all : 0;
}

Order DatedItem::Released() const {
  Order order;
  for (const ReleasedWork& work : position_.released)
    (work.remade ? order.remanufacture : order.manufacture) += work.ahead == 0 ? work.units : 0;
  return order;
}

double DatedItem::RunningLoad(const Process& process) const {
  double load = 0;
  for (const ReleasedWork& work : position_.released) {
    if (work.ahead == 0 && work.remade == plan_->Remakes(process))
      load += (1 - work.done) * process.Load(work.units);
  }
  for (int started = 1; started < process.run_periods; ++started) {
    const double units = position_.Receipt(process.lead_time - started) / process.yield;
    if (units >= process.AtLeast(plan_->unit) / 2)
      load += RestOfHours(process) * process.Load(units);
  }
  return load;
}

std::optional<DatedItem::Periods> DatedItem::NewCustomerOrders() const {
  if (!position_.customer_orders) return std::nullopt;
  const int listed = std::max(now_ + static_cast<int>(position_.customer_orders->size()),
                              static_cast<int>(plan_->periods.size()));
  const int end = std::min(listed, now_ + plan_->LeadTime() + PeriodsPerYear(plan_->span));
  std::optional<Periods> changed;
  for (int period = now_; period <= end; ++period) {
    if (static_cast<float>(CustomerOrders(period)) != plan_->In(period).customer_orders)
      changed = {changed ? changed->first : period, period};
  }
  return changed;
}

int DatedItem::LastChange() const {
  const int most = plan_->LeadTime() + PeriodsPerYear(plan_->span);
  return std::max(now_ + std::min(position_.LastReceipt(), most),
                  NewCustomerOrders().value_or(Periods()).last);
}

int DatedItem::FrozenPeriods() const {
  const bool has_cores =
      plan_->IsRemade() && position_.cores * plan_->remanufacture.yield >=
                               std::max<double>(plan_->In(now_).demand, plan_->unit);
  return std::min(plan_->manufacture.lead_time,
                  has_cores ? plan_->remanufacture.lead_time : int{kMaxLeadTime});
}

std::optional<double> DatedItem::Cover(double units, int first) const {
  if (units <= 0) return 0;
  const int year = PeriodsPerYear(plan_->span);
  double total = 0;
  for (int ahead = 0; ahead < year; ++ahead) {
    const double demand = ScheduledDemand(first + ahead);
    const double left = first + ahead == now_ ? position_.rest.demand : 1;
    if (units <= total + demand) return ahead + (1 - left) + left * (units - total) / demand;
    total += demand;
  }
  return total > 1e-4 * plan_->unit && !plan_->ends ? std::optional(year * units / total)
                                                    : std::nullopt;
}

}  // namespace capstock
