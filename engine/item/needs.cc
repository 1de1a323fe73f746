#include "engine/item/needs.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "engine/item/order_curve.h"

namespace capstock {
namespace {

// An order that lies so many standard deviations of demand ahead will not be needed yet.
constexpr double kSafelyAhead = 3.5;

// An order that has to come early is worth its set-up with this share of its planned units. They
// are needed in full once the chance of that is so high. Without its smallest lot it cannot be
// placed at all, so that lot is needed at a lower chance.
constexpr double kWorthASetup = 0.35;
constexpr double kLikelyEarly = 0.07;
constexpr double kPossiblyEarly = 0.03;

}  // namespace

double ReleasedNeeds(const Part& part, const Position& position, int now, int ahead) {
  double units = 0;
  for (const ReleasedWork& work : position.released) {
    if (work.ahead == ahead)
      units += part.TakenBy(work.remade ? Order{0, work.units} : Order{work.units, 0}, now + ahead);
  }
  return units;
}

WantedOrders::WantedOrders(const ItemPlan& plan, const Position& position, int now, int price_level,
                           const FixedOrder& fixed, std::span<const CostToGo> later, int periods,
                           std::span<const Order> most)
    : plan_(plan), now_(now), periods_(std::max<size_t>(periods, later.size())) {
  Walk(position, price_level, fixed, later, most);
  AddRisk(DatedItem(plan, position, now, price_level));
}

void WantedOrders::Walk(const Position& start, int price_level, const FixedOrder& fixed,
                        std::span<const CostToGo> later, std::span<const Order> most) {
  Position position = start;
  position.DateOpenOrders(plan_.LeadTime());
  Order total;
  for (int ahead = 0; ahead < std::ssize(later); ++ahead) {
    const int period = now_ + ahead;
    const DatedItem item(plan_, position, period, price_level);
    OrderCurve curve(item, std::make_shared<Arrival>(item, later[ahead]));
    if (ahead < std::ssize(most))
      curve.CutTo({std::max(most[ahead].manufacture - total.manufacture, 0.0),
                   std::max(most[ahead].remanufacture - total.remanufacture, 0.0)});
    const Order order = periods_[ahead].order = curve.Best(ahead == 0 ? fixed : FixedOrder());
    total = {total.manufacture + order.manufacture, total.remanufacture + order.remanufacture};
    position.AddReceipt(plan_.manufacture.lead_time, plan_.Output({order.manufacture, 0}));
    position.AddReceipt(plan_.remanufacture.lead_time, plan_.Output({0, order.remanufacture}));
    position.KeepPromises(0);
    position.MeetDemand(item.ScheduledDemand(period), item.CustomerOrders(period),
                        plan_.max_backlog);
    const ItemPlan::Cores::Period cores = item.CoresIn(period);
    position.cores =
        std::min(std::max(position.cores - order.remanufacture - cores.claims, 0.0) + cores.returns,
                 plan_.cores.capacity);
    position.NextPeriod(plan_.stock_capacity);
  }

  // The later orders are shared between the two processes as the first ones were.
  const int first = now_ + static_cast<int>(later.size());
  const int lead_time = plan_.LeadTime();
  const DatedItem item(plan_, position, first, price_level);
  const double output = plan_.Output(total);
  const Order mix = output > 0 ? Order{total.manufacture / output, total.remanufacture / output}
                               : Order{1 / plan_.manufacture.yield, 0};
  double spare = position.Net() - plan_.mean_stock;
  for (int period = first + 1; period < first + lead_time; ++period)
    spare -= item.ScheduledDemand(period);
  for (int period = first; period < now_ + std::ssize(periods_); ++period) {
    spare = std::max(spare, 0.0) - item.ScheduledDemand(period + lead_time);
    const double units = std::max(-spare, 0.0);
    periods_[period - now_].order = {units * mix.manufacture, units * mix.remanufacture};
  }
}

void WantedOrders::AddRisk(const DatedItem& item) {
  const auto count = static_cast<int>(periods_.size());
  const Process& usual = plan_.manufacture.capacity > 0 ? plan_.manufacture : plan_.remanufacture;
  const double lot = usual.yield * usual.AtLeast(plan_.unit);
  // An order answers to the sales before its period, and to the parents' orders of its own period.
  std::vector<Moments> news(count);
  for (int ahead = 1; ahead < count; ++ahead) {
    const int period = now_ + ahead;
    news[ahead] = WithCustomerOrders(item.Forecast(period - 1), item.CustomerOrders(period - 1),
                                     plan_.unit) += item.Needs(period);
  }
  for (int last = 0, next = 1; next < count; last = next++) {
    Moments cycle = news[next];
    while (periods_[next].order == Order() && next + 1 < count) cycle += news[++next];
    if (periods_[next].order == Order()) return;
    // The reorder point is reached, on average, half way through the last period's demand.
    const double trigger = cycle.mean - news[next].mean / 2;
    Moments so_far;
    Moments early;
    for (int ahead = last + 1; ahead < next; ++ahead) {
      so_far += news[ahead];
      if (so_far.mean + kSafelyAhead * std::sqrt(so_far.variance) <= trigger || trigger <= 0)
        continue;
      const Moments beyond = WithCustomerOrders(so_far, trigger, plan_.unit);
      const double chance = 1 - Demand(so_far, plan_.unit).AtMost(trigger);
      const double planned = plan_.Output(periods_[next].order);
      const double units = std::max({beyond.mean - trigger,
                                     kWorthASetup * planned * std::min(chance / kLikelyEarly, 1.0),
                                     lot * std::min(chance / kPossiblyEarly, 1.0)});
      early += periods_[ahead].early = {std::max(std::min(units, planned) - early.mean, 0.0),
                                        std::max(beyond.variance - early.variance, 0.0)};
    }
    periods_[next].early = {-early.mean};
    periods_[next].variance = std::max(cycle.variance - early.variance, 0.0);
  }
}

std::vector<Moments> WantedOrders::Needs(const Part& part, int periods) const {
  std::vector<Moments> needs(periods);
  double per_unit = 0;  // In the next order, for each good unit.
  for (int ahead = static_cast<int>(periods_.size()) - 1; ahead >= 0; --ahead) {
    const Period& own = periods_[ahead];
    const double taken = part.TakenBy(own.order, now_ + ahead);
    if (own.order != Order()) per_unit = taken / plan_.Output(own.order);
    if (ahead < periods)
      needs[ahead] = {taken + per_unit * own.early.mean,
                      per_unit * per_unit * (own.variance + own.early.variance)};
  }
  return needs;
}

std::vector<double> WantedOrders::BroughtForward(const Part& part, int periods) const {
  const std::vector<Moments> needs = Needs(part, periods);
  std::vector<double> units(periods);
  for (int ahead = 0; ahead < periods; ++ahead)
    units[ahead] = needs[ahead].mean - part.TakenBy(periods_[ahead].order, now_ + ahead);
  return units;
}

}  // namespace capstock
