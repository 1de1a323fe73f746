#include "engine/item/order_curve.h"

#include <cmath>
#include <limits>

#include "engine/item/core_price.h"

namespace capstock {
namespace {

// Lots are tried this many standard deviations of the period's need apart, and further from that
// need by this share of the distance. Either loses under 0.5% of the avoidable cost.
constexpr double kFineStep = 0.25;
constexpr double kCoarseStep = 0.12;
constexpr int kMostLotsTried = 120;
// A scan ends once so many lots in a row, beyond the need, have each cost more than the one before.
constexpr int kRisesToStop = 3;
// The cheapest lot is narrowed down at most so often, and to this share of the cost of holding a
// period's demand for a period.
constexpr int kMostHalvings = 8;
constexpr double kWorthFinding = 0.05;
// A promise that waits for the slower process costs this share of a lost sale's margin.
constexpr double kLatePromiseShare = 0.1;

const Process& QuickerOf(const ItemPlan& plan) {
  const bool makes_quicker =
      plan.IsRemade() && plan.manufacture.lead_time < plan.remanufacture.lead_time;
  return makes_quicker ? plan.manufacture : plan.remanufacture;
}

}  // namespace

OrderCurve::Arrival::Arrival(const DatedItem& item, int own_period, const ByStock& own_later,
                             double own_promise_cost)
    : plan(item.plan()),
      period(own_period),
      moments(item.DemandIn(period)),
      demand(moments, plan.unit),
      later(LaterByStockLeft(item, period, own_later)),
      promise_cost(own_promise_cost),
      ordered(item.CustomerOrders(period)),
      late_cost(item.LateCost(period)) {}

double OrderCurve::Arrival::Cost(const Projection& stock, double units) const {
  const Outcome outcome = stock.Expect(demand, units);
  const double left = outcome.held - outcome.waiting;
  // A backlog that is deeper than the grid has to be made, and waits for at least a period more.
  const double deeper = std::max(plan.stocks[0] - left, 0.0);
  return outcome.Cost(plan) + ValueAt(later, PlaceAmong(plan.stocks, static_cast<float>(left))) +
         deeper * (plan.manufacture.unit_cost + plan.backlog_cost) +
         promise_cost * std::max(stock.promised() - units, 0.0) +
         (late_cost > 0 ? late_cost * stock.ShortOf(ordered, units) : 0);
}

// The slower process's part of the curve, for one quantity of the quicker.
//
// If they arrive in different periods, the quicker one's cost already assumes the best order of the
// slower. So the slower adds only what it costs beyond that best. It also competes with a later run
// of the quicker process, which could still arrive at the same time.
class OrderCurve::Slower {
 public:
  Slower(const OrderCurve& curve, double quicker)
      : curve_(curve), plan_(curve.plan_), quicker_(quicker), stock_(curve.stock_) {
    const double output = curve.YieldOf(curve.quicker_) * quicker;
    base_ = curve.RunCost(curve.quicker_, quicker);
    if (curve.first_) base_ += curve.first_->Cost(stock_, output);
    stock_.Receive(output);
    if (!curve.first_) return;
    const double short_before = stock_.shortage();
    stock_.AdvanceTo(curve.last_.period);
    const auto [needed, least] = Cheapest();
    PlanLaterRun(curve.YieldOf(curve.slower_) * needed, stock_.shortage() - short_before);
    base_ -= later_units_ > 0 ? Cheapest().second : least;
  }

  PricedOrder With(double slower) const {
    PricedOrder priced = OwnPart(slower);
    priced.cost += base_;
    return priced;
  }
  const Projection& stock() const { return stock_; }

 private:
  // The quantity and its cost, with hours at the night's prices.
  std::pair<double, double> Cheapest() const {
    std::pair<double, double> best = {0, std::numeric_limits<double>::infinity()};
    curve_.Scan(curve_.slower_, curve_.last_, stock_, [&](double units) {
      const double cost = OwnPart(units).cost + curve_.HoursCost(curve_.slower_, units);
      if (cost < best.second) best = {units, cost};
      return cost;
    });
    return best;
  }

  // The quicker process could supply the `needed` units, as far as cores are left once it has made
  // up for the `shortage` before then.
  void PlanLaterRun(double needed, double shortage) {
    const int start = curve_.last_.period - curve_.quicker_.lead_time;
    const Supply supply = curve_.item_.SupplyFrom(curve_.quicker_, start);
    double most = supply.most;
    if (supply.remade_share > 0)
      most = std::min(most, plan_.yield * (curve_.item_.CoresBy(start) - quicker_) - shortage);
    if (needed == 0 || most == 0 || most < supply.least) return;
    later_units_ = std::clamp(needed, supply.least, most);
    later_cost_ = supply.Cost(later_units_);
  }

  // Interest on the cash that new units take while cores, which could have stood in, lie idle.
  double IdleCoresCost(const Order& order, double later_units) const {
    if (plan_.cores.share == 0 || &curve_.quicker_ != &plan_.remanufacture) return 0;
    const double idle =
        curve_.item_.CoresBy(curve_.item_.now()) - order.remanufacture - later_units / plan_.yield;
    return plan_.IdleCoreCost() * std::clamp(idle, 0.0, order.manufacture / plan_.yield);
  }

  PricedOrder OwnPart(double slower) const {
    const Order order = curve_.OrderOf(quicker_, slower);
    const double output = curve_.YieldOf(curve_.slower_) * slower;
    const double alone = curve_.last_.Cost(stock_, output);
    double cost = alone + IdleCoresCost(order, 0);
    double without_idle_cost = alone;
    if (later_units_ > 0) {
      const double helped = later_cost_ + curve_.last_.Cost(stock_, output + later_units_);
      if (helped + IdleCoresCost(order, later_units_) < cost)
        cost = helped + IdleCoresCost(order, later_units_), without_idle_cost = helped;
    }
    return {order, cost + curve_.RunCost(curve_.slower_, slower), cost - without_idle_cost};
  }

  const OrderCurve& curve_;
  const ItemPlan& plan_;
  double quicker_;
  Projection stock_;  // Just before the slower process's units arrive.
  double base_ = 0;
  double later_units_ = 0;
  double later_cost_ = 0;
};

OrderCurve::OrderCurve(const DatedItem& item, const ByStock& later)
    : item_(item),
      plan_(item.plan()),
      quicker_(QuickerOf(plan_)),
      slower_(&quicker_ == &plan_.manufacture ? plan_.remanufacture : plan_.manufacture),
      last_(item, item.now() + plan_.LeadTime(), later,
            plan_.PromiseCost(item.position().promised)),
      stock_(item, Projection::Risk::kLeftOut) {
  if (plan_.IsRemade() && quicker_.lead_time < slower_.lead_time) {
    const int arrival = item.now() + quicker_.lead_time;
    ByStock values = later;
    for (int period = last_.period; period > arrival; --period)
      values = StepBack(item, period, values);
    const double made = slower_.unit_cost / YieldOf(slower_);
    first_.emplace(item, arrival, values,
                   std::lerp(made, std::max(plan_.lost_sale_cost, made), kLatePromiseShare));
  }
  stock_.AdvanceTo((first_ ? *first_ : last_).period);
}

double OrderCurve::YieldOf(const Process& process) const {
  return &process == &plan_.remanufacture ? plan_.yield : 1;
}

Order OrderCurve::OrderOf(double quicker, double slower) const {
  return &quicker_ == &plan_.manufacture ? Order{quicker, slower} : Order{slower, quicker};
}

double OrderCurve::RunCost(const Process& process, double units) const {
  const double output = YieldOf(process) * units;
  const double cost =
      process.Cost(units) + (process.lead_time > 0 ? plan_.holding_cost * output : 0);
  if (&process == &plan_.manufacture || units == 0) return cost;
  const ItemPlan::Cores& cores = plan_.cores;
  const double reserved = std::max(units - item_.CoresBy(item_.now()), 0.0);
  // A core that is remade now is no longer held as a core until its unit is needed.
  // Beyond the highest stock of the plan, the unit's own holding stops growing too.
  const double year = PeriodsPerYear(plan_.span);
  const double ahead_of_it = std::min<double>(stock_.Mean() + output / 2, plan_.stocks.back());
  const double periods_early =
      std::min(item_.Cover(ahead_of_it, stock_.period()).value_or(year), kLongestHolding * year);
  const double holding = std::min(cores.holding_cost, plan_.yield * plan_.holding_cost);
  return cost + (CorePriceIn(plan_, item_.now()) - holding * periods_early) * units +
         cores.reserve_price * reserved;
}

double OrderCurve::HoursCost(const Process& process, double units) const {
  const Hours hours = process.HoursIn(item_.now());
  const double load = process.Load(units);
  return hours.price * load +
         std::max(load - hours.regular, 0.0) * std::max(process.overtime_cost - hours.price, 0.0);
}

double OrderCurve::Cost(const Order& order) const {
  const bool makes_quicker = &quicker_ == &plan_.manufacture;
  return Slower(*this, makes_quicker ? order.manufacture : order.remanufacture)
      .With(makes_quicker ? order.remanufacture : order.manufacture)
      .cost;
}

void OrderCurve::Scan(const Process& process, const Arrival& arrival, const Projection& stock,
                      absl::FunctionRef<double(double)> cost_of) const {
  const double yield = YieldOf(process);
  const double on_hand = stock.Mean() - stock.promised();
  const Hours hours = process.HoursIn(item_.now());
  double most = std::min(process.Within(hours.regular + hours.overtime),
                         process.AtMost((plan_.stock_capacity - on_hand) / yield));
  double units = 0;
  if (&process == &plan_.remanufacture) {
    most = std::min(most, process.AtMost(item_.position().cores));
    units = std::min(process.AtLeast(plan_.cores.min_share * item_.position().cores), most);
  }
  const double need = (arrival.moments.mean - on_hand) / yield;
  const double deviation = std::sqrt(arrival.moments.variance + stock.Variance()) / yield;
  const double fine = std::max(kFineStep * deviation, 0.005 * need);
  const auto after = [&](double last) {
    if (last == 0) return process.AtLeast(plan_.unit);
    double next = last + std::max(fine, kCoarseStep * std::max(last - need, last / 2 - need));
    const double near = need - 2 * deviation;  // Below it, nearly every unit is sold at once.
    if (last < near) next = std::min(last + std::max(near / 4, fine), near);
    return process.AtLeast(std::max(next, last + plan_.unit / 2));
  };

  // A larger lot may yet spare a later set-up. It cannot win once the cost has risen by more than
  // that set-up (K-convexity).
  const double later_setup = item_.SupplyFor(arrival.period + 1).setup_cost;

  // The lots before and after the cheapest lot above 0.
  double below = 0;
  double best = 0;
  double above = 0;
  double least = std::numeric_limits<double>::infinity();
  double previous = 0;
  double previous_cost = cost_of(units);
  for (int tried = 0, rises = 0; units < most && tried < kMostLotsTried; ++tried) {
    previous = std::exchange(units, std::min(after(units), most));
    const double cost = cost_of(units);
    if (previous == best) above = units;
    if (cost < least) below = previous, best = above = units, least = cost;
    rises = cost >= previous_cost && previous > std::max(need, 0.0) ? rises + 1 : 0;
    previous_cost = cost;
    if (rises >= kRisesToStop && cost >= least + later_setup) break;
  }
  // The lots between those are tried, for as long as they differ by a sum that could decide whether
  // to order now or a period later.
  const double worth_finding = kWorthFinding * plan_.holding_cost * item_.rate();
  for (int halving = 0; halving < kMostHalvings && best > 0; ++halving) {
    const double middle = best;
    const double middle_cost = least;
    double spread = 0;
    for (double* neighbour : {&below, &above}) {
      const double between = process.AtMost((*neighbour + middle) / 2);
      if (*neighbour == 0 || between <= std::min(*neighbour, middle)) continue;
      const double cost = cost_of(between);
      spread = std::max(spread, std::abs(cost - middle_cost));
      if (cost < least) {
        best = between, least = cost;
      } else {
        *neighbour = between;
      }
    }
    if (best != middle) (best < middle ? above : below) = middle;
    if (spread <= worth_finding) break;
  }
}

void OrderCurve::ForEachOrder(absl::FunctionRef<void(const PricedOrder&)> visit) const {
  Scan(quicker_, first_ ? *first_ : last_, stock_, [&](double quicker) {
    const Slower rest(*this, quicker);
    double least = std::numeric_limits<double>::infinity();
    Scan(slower_, last_, rest.stock(), [&](double slower) {
      const PricedOrder priced = rest.With(slower);
      visit(priced);
      least = std::min(least, priced.cost);
      return priced.cost;
    });
    return least;
  });
}

Order OrderCurve::Best() const {
  const Process& make = plan_.manufacture;
  const Process& remake = plan_.remanufacture;
  const Hours hours = make.HoursIn(item_.now());
  const bool on_one_resource = !make.resource.empty() && make.resource == remake.resource;
  Order best;
  double least = std::numeric_limits<double>::infinity();
  ForEachOrder([&](const PricedOrder& priced) {
    const Order& order = priced.order;
    const double load = make.Load(order.manufacture) + remake.Load(order.remanufacture);
    if (on_one_resource && load > hours.regular + hours.overtime) return;
    const double cost =
        priced.cost + HoursCost(make, order.manufacture) + HoursCost(remake, order.remanufacture);
    if (cost < least) best = order, least = cost;
  });
  return best;
}

}  // namespace capstock
