#include "offline/orders/schedule.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "offline/base/parallel.h"

namespace capstock {
namespace {

// Takes one item through the periods of its schedule.
class Walker {
 public:
  Walker(ScheduledItem& scheduled, int periods)
      : out_(&scheduled),
        plan_(&scheduled.item.plan()),
        position_(scheduled.position),
        periods_(periods) {
    position_.DateOpenOrders(plan_->LeadTime());
    v1::Schedule& schedule = scheduled.schedule;
    for (int ahead = 0; ahead < periods; ++ahead)
      schedule.add_receipts(Shown(position_.Receipt(ahead)));
    schedule.mutable_planned_receipts()->Resize(periods, 0);
    schedule.set_manufacture_lead_time(plan_->manufacture.lead_time);
    schedule.set_remanufacture_lead_time(plan_->remanufacture.lead_time);
  }

  ScheduledItem& scheduled() const { return *out_; }
  const ItemPlan& plan() const { return *plan_; }
  double& cores() { return position_.cores; }
  double Returns() const { return plan_->In(out_->item.now + ahead_).returns; }

  Bid BidFor(const FixedOrder& fixed) {
    const DatedItem item = out_->item.At(position_, ahead_);
    return Bid::Of(item, OrderCurve(item, Later(item)), fixed);
  }

  // The order of an item that shares nothing.
  Order OwnOrder() {
    if (ahead_ == 0 || out_->item.IsTabled(ahead_))
      return out_->item.Decide(position_, ahead_).value_or(Order());
    const DatedItem item = out_->item.At(position_, ahead_);
    return OrderCurve(item, Later(item)).Best();
  }

  // Places `order`, meets the period's mean demand, and moves on to the next period.
  void Advance(const Order& order) {
    v1::Schedule& schedule = out_->schedule;
    schedule.add_manufacture(order.manufacture);
    schedule.add_remanufacture(order.remanufacture);
    for (const auto& [lead_time, units] :
         {std::pair(plan_->manufacture.lead_time, order.manufacture),
          {plan_->remanufacture.lead_time, plan_->yield * order.remanufacture}}) {
      position_.AddReceipt(lead_time, units);
      if (const int arrival = ahead_ + lead_time; arrival < periods_)
        schedule.set_planned_receipts(arrival, Shown(schedule.planned_receipts(arrival) + units));
    }
    MeetDemand();
    position_.cores =
        std::clamp(position_.cores - order.remanufacture + Returns(), 0.0, plan_->cores.capacity);
    const auto pop = [](Position::ByPeriod& list) {
      list.push_back(0);
      list.erase(list.begin());
    };
    position_.on_hand = std::min(position_.on_hand + position_.Receipt(1), plan_->stock_capacity);
    if (!position_.receipts.empty()) position_.receipts.erase(position_.receipts.begin());
    if (position_.customer_orders) pop(*position_.customer_orders);
    ++ahead_;
  }

 private:
  // To a hundredth of the item's unit.
  double Shown(double units) const {
    return Tidy(std::round(100 * units / plan_->unit) * plan_->unit / 100) + 0.0;
  }

  void MeetDemand() {
    const ItemPlan::Period& forecast = plan_->In(out_->item.now + ahead_);
    const double ordered =
        position_.customer_orders ? position_.customer_orders->front() : forecast.customer_orders;
    const double demand = std::max<double>(forecast.demand, ordered);
    const double promised = ahead_ == 0 ? position_.promised : 0;
    position_.KeepPromises(0);
    const double late = ahead_ == 0 ? position_.promised : 0;
    const double on_hand = std::max(position_.on_hand, 0.0);
    if (plan_->max_backlog == 0) position_.promised += std::max(ordered - on_hand, 0.0);
    position_.on_hand = std::max(position_.on_hand - demand, -plan_->max_backlog);
    v1::Schedule& schedule = out_->schedule;
    schedule.add_demand(Shown(demand + promised));
    schedule.add_customer_orders(Shown(ordered + promised));
    schedule.add_shortage(Shown(std::max(demand - on_hand, 0.0) + late));
    schedule.add_stock(Shown(position_.on_hand - position_.promised));
  }

  // Today's is the engine's own. Those of the later periods are worked back once, for all of them.
  ByStock Later(const DatedItem& item) {
    if (ahead_ == 0) return CostToGoAfterArrival(item);
    if (later_.empty()) {
      later_.resize(periods_);
      const int first = out_->item.now + plan_->LeadTime() + 1;
      int period = FarPeriod(item, first + periods_ - 1);
      for (ByStock values = FarCostToGo(item, period);; values = StepBack(item, --period, values)) {
        if (period - first < periods_) later_[period - first] = values;
        if (period - first == ahead_) break;
      }
    }
    return later_[ahead_];
  }

  ScheduledItem* out_;
  const ItemPlan* plan_;
  Position position_;
  int periods_;
  int ahead_ = 0;
  std::vector<ByStock> later_;  // By period of the schedule.
};

double CostOf(const FittedPeriod& fitted) {
  double cost = 0;
  for (const PricedOrder& option : fitted.chosen) cost += option.cost;
  for (const Limit& limit : fitted.limits) cost += limit.OvertimeCost(limit.load);
  return cost;
}

// Returns what a fixed order costs more.
double ScheduleAlone(ScheduledItem& scheduled, int periods) {
  Walker walker(scheduled, periods);
  Order today = scheduled.recommended = walker.OwnOrder();
  double extra = 0;
  if (scheduled.fixed.any()) {
    const PricedOrder chosen = FitPeriod(std::array{walker.BidFor(scheduled.fixed)}).chosen[0];
    const Bid recommended = walker.BidFor({today.manufacture, today.remanufacture});
    extra = chosen.cost - recommended.options[0].cost;
    today = chosen.order;
  }
  walker.Advance(today);
  for (int ahead = 1; ahead < periods; ++ahead) walker.Advance(walker.OwnOrder());
  return extra;
}

// Moves all `walkers` on by a period, and pools the cores that they share.
void AdvanceTogether(std::span<Walker> walkers, const FittedPeriod& fitted) {
  std::map<std::string, double> pools;
  for (size_t i = 0; i < walkers.size(); ++i) {
    Walker& walker = walkers[i];
    const Order& order = fitted.chosen[i].order;
    pools.try_emplace(walker.plan().cores.code, walker.cores()).first->second +=
        walker.Returns() - order.remanufacture;
    walker.Advance(order);
  }
  for (Walker& walker : walkers) {
    if (const std::string& core = walker.plan().cores.code; !core.empty())
      walker.cores() = std::max(pools[core], 0.0);
  }
}

void ScheduleTogether(std::span<Walker> walkers, int periods, PlantSchedule& plant) {
  std::vector<Bid> bids(walkers.size());
  for (int ahead = 0; ahead < periods; ++ahead) {
    ParallelFor(bids.size(), [&](size_t i) { bids[i] = walkers[i].BidFor({}); });
    FittedPeriod fitted = FitPeriod(bids);
    bool changed = false;
    for (size_t i = 0; i < bids.size() && ahead == 0; ++i) {
      ScheduledItem& scheduled = walkers[i].scheduled();
      scheduled.recommended = fitted.chosen[i].order;
      if (!scheduled.fixed.any()) continue;
      bids[i] = walkers[i].BidFor(scheduled.fixed);
      changed = true;
    }
    if (changed) {
      plant.cost_of_changes -= CostOf(fitted);
      fitted = FitPeriod(bids);
      plant.cost_of_changes += CostOf(fitted);
    }
    AdvanceTogether(walkers, fitted);
    plant.limits.push_back(std::move(fitted.limits));
  }
}

}  // namespace

ProjectedStock ProjectStock(const ScheduledItem& scheduled, int ahead) {
  constexpr double kBandTail = 0.05;
  const v1::Schedule& schedule = scheduled.schedule;
  const int from = std::max(ahead - scheduled.item.plan().LeadTime(), 0);
  Position position;
  if (from == 0) {
    position = scheduled.position;
    position.DateOpenOrders(scheduled.item.plan().LeadTime());
  } else {
    position.on_hand = std::max(schedule.stock(from - 1), -scheduled.item.plan().max_backlog);
    position.promised = position.on_hand - schedule.stock(from - 1);
    position.customer_orders.emplace(schedule.customer_orders().begin() + from,
                                     schedule.customer_orders().end());
  }
  for (int k = from; k <= ahead; ++k)
    position.AddReceipt(k - from,
                        schedule.planned_receipts(k) + (from > 0 ? schedule.receipts(k) : 0));
  const DatedItem dated = scheduled.item.At(position, from);
  Projection stock(dated, Projection::Risk::kLeftOut);
  stock.AdvanceTo(scheduled.item.now + ahead);
  const double before = stock.shortage();
  stock.MeetDemand();
  return {stock.Mean(), stock.Quantile(kBandTail), stock.Quantile(1 - kBandTail),
          stock.shortage() - before};
}

PlantSchedule Schedule(std::span<ScheduledItem> items, int periods) {
  std::vector<double> extra(items.size());
  ParallelFor(items.size(), [&](size_t i) {
    if (!items[i].item.plan().SharesLimits()) extra[i] = ScheduleAlone(items[i], periods);
  });
  PlantSchedule plant = {.cost_of_changes = std::accumulate(extra.begin(), extra.end(), 0.0)};
  std::vector<Walker> walkers;
  for (ScheduledItem& scheduled : items) {
    if (scheduled.item.plan().SharesLimits()) walkers.emplace_back(scheduled, periods);
  }
  ScheduleTogether(walkers, periods, plant);
  return plant;
}

}  // namespace capstock
