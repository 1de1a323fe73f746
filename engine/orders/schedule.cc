#include "engine/orders/schedule.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/item/cost_to_go.h"
#include "engine/orders/budget_pace.h"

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
    if (plan_->IsComponent()) DateOrdersOfComponent(*plan_, position_);
    position_.DateOpenOrders(plan_->LeadTime());
    v1::Schedule& schedule = scheduled.schedule;
    for (int ahead = 0; ahead < periods; ++ahead)
      schedule.add_receipts(Shown(ahead > 0 ? position_.Receipt(ahead)
                                            : position_.on_hand - scheduled.position.on_hand));
    schedule.mutable_planned_receipts()->Resize(periods, 0);
    schedule.set_manufacture_lead_time(plan_->manufacture.lead_time);
    schedule.set_remanufacture_lead_time(plan_->remanufacture.lead_time);
  }

  // Works the cost-to-go back once, for all the periods. It must come before any order.
  void LookAhead() {
    cost_to_go_ = periods_ > 1 && !plan_of_the_day_
                      ? CostsToGoAfterArrival(out_->item.At(position_), periods_)
                      : std::vector<CostToGo>(periods_);
    cost_to_go_[0] = out_->after;
  }

  ScheduledItem& scheduled() const { return *out_; }
  const ItemPlan& plan() const { return *plan_; }
  double& cores() { return position_.cores; }
  double Returns() const {
    return position_.rest.demand * plan_->CoresIn(out_->item.now + ahead_).own_returns +
           (position_.cores_due.empty() ? 0 : position_.cores_due[0]);
  }

  // It must come before Returns and Advance.
  void Buy(const Purchases& purchases) {
    const Buying& terms = plan_->buying;
    if (terms.HasRush()) {
      out_->schedule.add_rush(purchases.rush);
      AddPlannedReceipt(terms.rush.lead_time, terms.rush.yield * purchases.rush);
    }
    if (!terms.BuysCores()) return;
    out_->schedule.add_buy_cores(purchases.cores);
    std::vector<double>& due = position_.cores_due;
    due.resize(std::max<size_t>(due.size(), terms.core_lead_time));
    due[terms.core_lead_time - 1] += purchases.cores;
  }

  // It refers to this walker. The planner's own order counts only if it is `as_fixed`.
  Assembly::Item ForAssembly(bool as_fixed) const {
    const PlannedItem& item = out_->item;
    return {item.policy.name(), item.policy.plan(), &position_,
            item.now + ahead_,  item.price_level,   as_fixed ? out_->fixed : FixedOrder()};
  }

  // Takes any plan of the day that `assembly` has for its item of that `index`.
  void Follow(const Assembly& assembly, size_t index) {
    plan_of_the_day_ = assembly.PlanOfTheDay(index);
    if (!plan_of_the_day_) return;
    plan_ = plan_of_the_day_.get();
    if (ahead_ > 0) return;
    out_->item.plan_of_the_day = plan_of_the_day_;
    out_->after = assembly.FirstCostToGo(index);
  }

  Bid BidFor(Assembly& assembly, size_t index, const FixedOrder& fixed) const {
    Bid bid = assembly.BidOf(index, cost_to_go_[ahead_], fixed,
                             ahead_ == 0 ? std::optional(out_->advice) : std::nullopt);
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
    return OrderCurve(item, std::make_shared<Arrival>(item, cost_to_go_[ahead_])).Best();
  }

  // Places `order`, meets the period's mean demand, and moves on to the next period.
  // `cores_left` are those that all of the period's orders leave, and its parents have `taken` so
  // many units.
  void Advance(const Order& order, double cores_left, double taken = 0) {
    v1::Schedule& schedule = out_->schedule;
    schedule.add_manufacture(order.manufacture);
    schedule.add_remanufacture(order.remanufacture);
    AddPlannedReceipt(plan_->manufacture.lead_time, plan_->Output({order.manufacture, 0}));
    AddPlannedReceipt(plan_->remanufacture.lead_time, plan_->Output({0, order.remanufacture}));
    MeetDemand(taken);
    if (plan_->IsRemade()) out_->spare_cores.push_back(static_cast<float>(cores_left));
    position_.cores = std::clamp(cores_left + Returns(), 0.0, plan_->cores.capacity);
    position_.NextPeriod(plan_->stock_capacity);
    cost_to_go_[ahead_] = {};
    ++ahead_;
  }

  // To a hundredth of the item's unit.
  // A component may be used in far less than that.
  double Shown(double units) const {
    if (plan_of_the_day_ && units > 1e-6 && units < plan_->unit) return ThreeDigits(units);
    return Tidy(std::round(100 * units / plan_->unit) * plan_->unit / 100) + 0.0;
  }

 private:
  void AddPlannedReceipt(int lead_time, double units) {
    position_.AddReceipt(lead_time, units);
    v1::Schedule& schedule = out_->schedule;
    if (const int arrival = ahead_ + lead_time; arrival < periods_)
      schedule.set_planned_receipts(arrival, Shown(schedule.planned_receipts(arrival) + units));
  }

  // Released work may take more than there is. It then waits, as a promise does.
  void MeetDemand(double taken) {
    const int period = out_->item.now + ahead_;
    const auto [mean, variance] =
        plan_of_the_day_
            ? plan_->SalesIn(period)
            : ItemPlan::Component::Sales{plan_->In(period).demand, plan_->In(period).variance};
    const double ordered = position_.customer_orders ? position_.customer_orders->front()
                                                     : plan_->In(period).customer_orders;
    const double demand =
        std::max(position_.rest.DemandOf({mean, variance}, plan_->unit).mean, ordered);
    const double promised = ahead_ == 0 ? position_.promised : 0;
    position_.KeepPromises(0);
    const double late = ahead_ == 0 ? position_.promised : 0;
    position_.promised += taken;
    position_.KeepPromises(0);
    const double shortage = position_.MeetDemand(
        demand, ordered, plan_of_the_day_ ? plan_->component.max_backlog : plan_->max_backlog);
    v1::Schedule& schedule = out_->schedule;
    schedule.add_demand(Shown(demand + promised + taken));
    if (plan_of_the_day_) schedule.add_for_parents(Shown(taken));
    schedule.add_customer_orders(Shown(ordered + promised));
    schedule.add_shortage(Shown(shortage + late));
    schedule.add_stock(Shown(position_.on_hand - position_.promised));
  }

  ScheduledItem* out_;
  const ItemPlan* plan_;
  std::shared_ptr<const ItemPlan> plan_of_the_day_;
  Position position_;
  int periods_;
  int ahead_ = 0;
  double emitted_ = 0;                // By the whole plant's schedule, in the budget's year.
  std::vector<CostToGo> cost_to_go_;  // By period of the schedule: after the arrival of its order.
};

// Returns what a fixed order costs more.
double ScheduleAlone(ScheduledItem& scheduled, int periods) {
  Walker walker(scheduled, periods);
  walker.LookAhead();
  Order today = scheduled.recommended = walker.OwnOrder();
  double extra = 0;
  if (scheduled.fixed.Over(today) != today) {
    Assembly alone({walker.ForAssembly(/*as_fixed=*/false)}, {});
    const PricedOrder chosen =
        FitPeriod(std::array{walker.BidFor(alone, 0, scheduled.fixed)}).chosen[0];
    extra = chosen.cost - walker.BidFor(alone, 0, {}).options[0].cost;
    today = chosen.order;
  }
  for (int ahead = 0; ahead < periods; ++ahead) {
    const Order order = ahead == 0 ? today : walker.OwnOrder();
    walker.Advance(order, std::max(walker.cores() - order.remanufacture, 0.0));
  }
  return extra;
}

// Moves all `walkers` on by a period, and pools the cores that they share.
void AdvanceTogether(std::span<Walker> walkers, const FittedPeriod& fitted,
                     std::span<const double> taken) {
  struct Pool {
    double left = 0;
    double returns = 0;
  };
  const auto budget = std::ranges::find(fitted.limits, Limit::Kind::kTonnes, &Limit::kind);
  std::map<std::string, Pool> pools;
  for (size_t i = 0; i < walkers.size(); ++i) {
    walkers[i].Buy(fitted.purchases[i]);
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
    walker.Advance(order, left, taken[i]);
    if (!cores.code.empty()) walker.cores() = std::min(left + pool.returns, cores.capacity);
  }
}

// Takes the items that share limits through their schedule, a period at a time.
class JointSchedule {
 public:
  JointSchedule(std::span<Walker> walkers, const Runner& runner)
      : walkers_(walkers),
        runner_(runner),
        bids_(walkers.size()),
        assembly_(Explode(/*as_fixed=*/false)) {}

  void Run(int periods, bool keep_options, PlantSchedule& plant) {
    runner_.ForEach(walkers_.size(), [&](size_t i) { walkers_[i].LookAhead(); });
    std::vector<const PlannedItem*> items;
    for (const Walker& walker : walkers_) items.push_back(&walker.scheduled().item);
    const std::vector<Pace> paces = PacesOfBudget(items, periods);
    bool is_outdated = false;
    for (int ahead = 0; ahead < periods; ++ahead) {
      if (is_outdated) {
        assembly_ = Explode(/*as_fixed=*/false);
      } else if (ahead > 0) {
        assembly_.NextPeriod();
      }
      pace_ = paces[ahead];
      FittedPeriod fitted = Fit(/*as_fixed=*/false);
      if (ahead == 0 && !runner_.Stopped()) plant.cost_of_changes += FitAroundFixed(fitted);
      if (runner_.Stopped()) return;
      NoteHoldups(fitted, ahead);
      if (ahead == 0) NoteToday(fitted);
      if (ahead == 0 && keep_options) NoteOptions(fitted);
      is_outdated = assembly_.IsOutdated(fitted);
      AdvanceTogether(walkers_, fitted, assembly_.Issue(fitted));
      plant.limits.push_back(std::move(fitted.limits));
    }
  }

 private:
  ScheduledItem& ItemAt(size_t i) const { return walkers_[i].scheduled(); }
  std::string NameOf(size_t i) const { return std::string(ItemAt(i).item.policy.name()); }

  Assembly Explode(bool as_fixed) {
    std::vector<Assembly::Item> items;
    for (const Walker& walker : walkers_) items.push_back(walker.ForAssembly(as_fixed));
    Assembly assembly(std::move(items), runner_);
    for (size_t i = 0; i < walkers_.size() && !runner_.Stopped(); ++i)
      walkers_[i].Follow(assembly, i);
    return assembly;
  }

  FittedPeriod Fit(bool as_fixed) {
    runner_.ForEach(bids_.size(), [&](size_t i) {
      bids_[i] = walkers_[i].BidFor(assembly_, i, as_fixed ? ItemAt(i).fixed : FixedOrder());
      pace_.Steer(bids_[i]);
    });
    return runner_.Stopped() ? FittedPeriod() : FitPeriod(bids_, runner_);
  }

  // Puts the planner's own quantities in `fitted`, and returns what they cost more.
  double FitAroundFixed(FittedPeriod& fitted) {
    bool changed = false;
    for (size_t i = 0; i < walkers_.size(); ++i) {
      const Order advised = ItemAt(i).recommended = fitted.chosen[i].order;
      // Quantities that only confirm the advice change no other order.
      changed |= ItemAt(i).fixed.Over(advised) != advised;
    }
    if (!changed) return 0;
    const double before = fitted.Cost();
    fitted = Fit(/*as_fixed=*/true);
    const double extra = fitted.Cost() - before;
    // Only now may the components' plans change, since costs under two plans do not compare.
    if (!assembly_.links().empty()) {
      assembly_ = Explode(/*as_fixed=*/true);
      fitted = Fit(/*as_fixed=*/true);
    }
    return extra;
  }

  void NoteHoldups(const FittedPeriod& fitted, int ahead) {
    for (size_t i = 0; i < walkers_.size() && !assembly_.links().empty(); ++i) {
      const std::optional<Holdup> holdup = assembly_.HoldupOf(i, fitted);
      if (!holdup) continue;
      const HeldBack held = {NameOf(i), NameOf(holdup->component), ahead, *holdup};
      if (ahead == 0) ItemAt(i).held_back = held;
      ItemAt(holdup->component).holds_back.push_back(held);
    }
  }

  void NoteOptions(const FittedPeriod& fitted) {
    for (size_t i = 0; i < walkers_.size(); ++i) {
      for (const auto& [order, cost] : bids_[i].options)
        ItemAt(i).options.push_back({order, cost - fitted.chosen[i].cost});
    }
    for (const Assembly::Link& link : assembly_.links()) {
      ScheduledItem& parent = ItemAt(link.parent);
      parent.claims.emplace_back(link.part->PerUnit(parent.item.now), link.claims);
    }
  }

  void NoteToday(const FittedPeriod& fitted) {
    for (size_t i = 0; i < walkers_.size(); ++i) {
      for (const Use& use : fitted.uses[i])
        ItemAt(i).limits.push_back({fitted.limits[use.limit], use});
      if (const auto& shelf = bids_[i].shelf) ItemAt(i).links.set_free_for_parents(shelf->free);
    }
    for (const Assembly::Link& link : assembly_.links()) {
      ScheduledItem& parent = ItemAt(link.parent);
      ScheduledItem& component = ItemAt(link.component);
      const Order each = link.part->PerUnit(parent.item.now);
      double needs = 0;
      for (int ahead = 0; ahead <= component.item.plan().LeadTime(); ++ahead)
        needs += link.needs[ahead].mean;
      v1::Order::Link line;
      line.set_for_manufacture(each.manufacture);
      line.set_for_remanufacture(each.remanufacture);
      line.set_needs(walkers_[link.component].Shown(needs));
      line.set_holds_back(parent.held_back && parent.held_back->holdup.component == link.component);
      line.set_item(NameOf(link.component));
      *parent.links.add_components() = line;
      line.set_item(NameOf(link.parent));
      *component.links.add_parents() = line;
    }
  }

  std::span<Walker> walkers_;
  const Runner& runner_;
  std::vector<Bid> bids_;
  Assembly assembly_;
  Pace pace_;  // Of the period that is being fitted.
};

}  // namespace

absl::StatusOr<ScheduledItem> ScheduledItem::Of(PlannedItem item, Position position,
                                                FixedOrder fixed) {
  CostToGo after = std::move(CostsToGoAfterArrival(item.At(position), 1)[0]);
  ASSIGN_OR_RETURN(const Order advice, item.Decide(position, &after));
  return ScheduledItem{std::move(item), std::move(position), fixed, std::move(after), advice};
}

PlantSchedule Schedule(std::span<ScheduledItem> items, int periods, const Runner& runner,
                       bool keep_options) {
  std::vector<double> extra(items.size());
  runner.ForEach(items.size(), [&](size_t i) {
    if (!items[i].item.plan().SharesLimits()) extra[i] = ScheduleAlone(items[i], periods);
  });
  PlantSchedule plant = {.cost_of_changes = std::accumulate(extra.begin(), extra.end(), 0.0)};
  std::vector<Walker> walkers;
  for (ScheduledItem& scheduled : items) {
    if (scheduled.item.plan().SharesLimits()) walkers.emplace_back(scheduled, periods);
  }
  JointSchedule(walkers, runner).Run(periods, keep_options, plant);
  return plant;
}

}  // namespace capstock
