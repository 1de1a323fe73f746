#include "engine/orders/schedule.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "engine/base/status.h"
#include "engine/item/cost_to_go.h"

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

  // Works the cost-to-go back once, for all the periods. It must come before any order.
  void LookAhead() {
    later_ = periods_ > 1 ? CostsToGoAfterArrival(out_->item.At(position_), periods_)
                          : std::vector<CostToGo>(1);
    later_[0] = out_->after;
  }

  ScheduledItem& scheduled() const { return *out_; }
  const ItemPlan& plan() const { return *plan_; }
  double& cores() { return position_.cores; }
  double Returns() const {
    return position_.rest.demand * plan_->CoresIn(out_->item.now + ahead_).own_returns;
  }

  Bid BidFor(const FixedOrder& fixed) const {
    const DatedItem item = out_->item.At(position_, ahead_);
    Bid bid = Bid::Of(item, OrderCurve(item, std::make_shared<Arrival>(item, later_[ahead_])),
                      fixed, ahead_ == 0 ? std::optional(out_->advice) : std::nullopt);
    bid.tonnes = std::max(bid.tonnes - emitted_, 0.0);
    if (ahead_ > 0) bid.running_tonnes = 0;  // The first period has counted them all.
    return bid;
  }

  // Counts the whole plant's `tonnes` of this period against its budget. It must come before
  // Advance.
  void Emit(double tonnes) {
    const int since = out_->item.now + ahead_ + 1 - plan_->budget.periods;
    const bool year_ends = since >= 0 && since % PeriodsPerYear(plan_->span) == 0;
    emitted_ = year_ends ? 0 : emitted_ + tonnes;
  }

  // The order of an item that shares nothing.
  Order OwnOrder() const {
    if (ahead_ == 0) return out_->advice;
    const DatedItem item = out_->item.At(position_, ahead_);
    return OrderCurve(item, std::make_shared<Arrival>(item, later_[ahead_])).Best();
  }

  // Places `order`, meets the period's mean demand, and moves on to the next period.
  // `cores_left` are those that all of the period's orders leave.
  void Advance(const Order& order, double cores_left) {
    v1::Schedule& schedule = out_->schedule;
    schedule.add_manufacture(order.manufacture);
    schedule.add_remanufacture(order.remanufacture);
    for (const auto& [lead_time, units] :
         {std::pair(plan_->manufacture.lead_time, plan_->Output({order.manufacture, 0})),
          {plan_->remanufacture.lead_time, plan_->Output({0, order.remanufacture})}}) {
      position_.AddReceipt(lead_time, units);
      if (const int arrival = ahead_ + lead_time; arrival < periods_)
        schedule.set_planned_receipts(arrival, Shown(schedule.planned_receipts(arrival) + units));
    }
    MeetDemand();
    if (plan_->HasTwoLeadTimes()) out_->spare_cores.push_back(static_cast<float>(cores_left));
    position_.cores = std::clamp(cores_left + Returns(), 0.0, plan_->cores.capacity);
    position_.NextPeriod(plan_->stock_capacity);
    later_[ahead_] = {};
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
    const double demand = std::max(
        position_.rest.DemandOf({forecast.demand, forecast.variance}, plan_->unit).mean, ordered);
    const double promised = ahead_ == 0 ? position_.promised : 0;
    position_.KeepPromises(0);
    const double late = ahead_ == 0 ? position_.promised : 0;
    const double shortage = position_.MeetDemand(demand, ordered, plan_->max_backlog);
    v1::Schedule& schedule = out_->schedule;
    schedule.add_demand(Shown(demand + promised));
    schedule.add_customer_orders(Shown(ordered + promised));
    schedule.add_shortage(Shown(shortage + late));
    schedule.add_stock(Shown(position_.on_hand - position_.promised));
  }

  ScheduledItem* out_;
  const ItemPlan* plan_;
  Position position_;
  int periods_;
  int ahead_ = 0;
  double emitted_ = 0;           // By the whole plant's schedule, in the budget's year.
  std::vector<CostToGo> later_;  // By period of the schedule: after the arrival of its order.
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
  walker.LookAhead();
  Order today = scheduled.recommended = walker.OwnOrder();
  double extra = 0;
  if (scheduled.fixed.Over(today) != today) {
    const PricedOrder chosen = FitPeriod(std::array{walker.BidFor(scheduled.fixed)}).chosen[0];
    extra = chosen.cost - walker.BidFor({}).options[0].cost;
    today = chosen.order;
  }
  for (int ahead = 0; ahead < periods; ++ahead) {
    const Order order = ahead == 0 ? today : walker.OwnOrder();
    walker.Advance(order, std::max(walker.cores() - order.remanufacture, 0.0));
  }
  return extra;
}

// Moves all `walkers` on by a period, and pools the cores that they share.
void AdvanceTogether(std::span<Walker> walkers, const FittedPeriod& fitted) {
  struct Pool {
    double left = 0;
    double returns = 0;
  };
  const auto budget = std::ranges::find(fitted.limits, Limit::Kind::kTonnes, &Limit::kind);
  std::map<std::string, Pool> pools;
  for (size_t i = 0; i < walkers.size(); ++i) {
    Pool& pool =
        pools.try_emplace(walkers[i].plan().cores.code, Pool{walkers[i].cores()}).first->second;
    pool.left -= fitted.chosen[i].order.remanufacture;
    pool.returns += walkers[i].Returns();
  }
  for (size_t i = 0; i < walkers.size(); ++i) {
    Walker& walker = walkers[i];
    const Order& order = fitted.chosen[i].order;
    const ItemPlan::Cores& cores = walker.plan().cores;
    const Pool& pool = pools[cores.code];
    const double left =
        std::max(cores.code.empty() ? walker.cores() - order.remanufacture : pool.left, 0.0);
    if (budget != fitted.limits.end()) walker.Emit(budget->load);
    walker.Advance(order, left);
    if (!cores.code.empty()) walker.cores() = std::min(left + pool.returns, cores.capacity);
  }
}

void ScheduleTogether(std::span<Walker> walkers, int periods, const Runner& runner,
                      PlantSchedule& plant) {
  std::vector<Bid> bids(walkers.size());
  for (int ahead = 0; ahead < periods; ++ahead) {
    runner.ForEach(bids.size(), [&](size_t i) { bids[i] = walkers[i].BidFor({}); });
    if (runner.Stopped()) return;
    FittedPeriod fitted = FitPeriod(bids, runner);
    bool changed = false;
    for (size_t i = 0; i < bids.size() && ahead == 0; ++i) {
      ScheduledItem& scheduled = walkers[i].scheduled();
      scheduled.recommended = fitted.chosen[i].order;
      // Quantities that only confirm the advice change no other order.
      changed |= scheduled.fixed.Over(scheduled.recommended) != scheduled.recommended;
    }
    if (changed) {
      for (size_t i = 0; i < bids.size(); ++i) {
        if (const FixedOrder& fixed = walkers[i].scheduled().fixed; fixed.any())
          bids[i] = walkers[i].BidFor(fixed);
      }
      plant.cost_of_changes -= CostOf(fitted);
      fitted = FitPeriod(bids, runner);
      plant.cost_of_changes += CostOf(fitted);
    }
    AdvanceTogether(walkers, fitted);
    plant.limits.push_back(std::move(fitted.limits));
  }
}

// The stock at the end of period `ahead`, as it is seen so many periods before, with `more` units
// than the schedule has.
ProjectedStock ProjectFrom(const ScheduledItem& scheduled, int ahead, int lead_time, double more) {
  constexpr double kBandTail = 0.05;
  const v1::Schedule& schedule = scheduled.schedule;
  const int from = std::max(ahead - lead_time, 0);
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
  position.AddReceipt(ahead - from, more);
  const DatedItem dated = scheduled.item.At(position, from);
  Projection stock(dated, Projection::Risk::kLeftOut);
  stock.AdvanceTo(scheduled.item.now + ahead);
  const double before = stock.shortage();
  stock.MeetDemand();
  return {stock.Mean(), stock.Quantile(kBandTail), stock.Quantile(1 - kBandTail),
          stock.shortage() - before};
}

}  // namespace

absl::StatusOr<ScheduledItem> ScheduledItem::Of(PlannedItem item, Position position,
                                                FixedOrder fixed) {
  CostToGo after = std::move(CostsToGoAfterArrival(item.At(position), 1)[0]);
  ASSIGN_OR_RETURN(const Order advice, item.Decide(position, &after));
  return ScheduledItem{std::move(item), std::move(position), fixed, std::move(after), advice};
}

ProjectedStock ProjectStock(const ScheduledItem& scheduled, int ahead) {
  const ItemPlan& plan = scheduled.item.plan();
  const ProjectedStock slow = ProjectFrom(scheduled, ahead, plan.LeadTime(), 0);
  const Process& quicker = plan.Quicker();
  const int start = ahead - quicker.lead_time;
  if (!plan.HasTwoLeadTimes() || start <= 0) return slow;
  const Hours hours = quicker.HoursFrom(scheduled.item.now + start);
  double spare = quicker.Within(hours.regular + hours.overtime);
  if (plan.Remakes(quicker)) spare = std::min<double>(spare, scheduled.spare_cores[start]);
  // The quicker process is short where its own order's news is bad, or where it has too little to
  // spare for the news since the slower one's order.
  ProjectedStock quick = ProjectFrom(scheduled, ahead, quicker.lead_time, 0);
  const double helped =
      ProjectFrom(scheduled, ahead, plan.LeadTime(), quicker.yield * spare).shortage;
  quick.shortage = std::max(quick.shortage, helped);
  return quick.shortage < slow.shortage ? quick : slow;
}

PlantSchedule Schedule(std::span<ScheduledItem> items, int periods, const Runner& runner) {
  std::vector<double> extra(items.size());
  runner.ForEach(items.size(), [&](size_t i) {
    if (!items[i].item.plan().SharesLimits()) extra[i] = ScheduleAlone(items[i], periods);
  });
  PlantSchedule plant = {.cost_of_changes = std::accumulate(extra.begin(), extra.end(), 0.0)};
  std::vector<Walker> walkers;
  for (ScheduledItem& scheduled : items) {
    if (scheduled.item.plan().SharesLimits()) walkers.emplace_back(scheduled, periods);
  }
  runner.ForEach(walkers.size(), [&](size_t i) { walkers[i].LookAhead(); });
  ScheduleTogether(walkers, periods, runner, plant);
  return plant;
}

}  // namespace capstock
