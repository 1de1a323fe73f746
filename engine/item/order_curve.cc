#include "engine/item/order_curve.h"

#include <cmath>

#include "engine/item/cost_to_go.h"
#include "engine/item/tune.h"

namespace capstock {
namespace {

// Orders are priced at stocks that lie closest together near the period's demand and near the best
// stock to order up to. Each gap is this share of the distance to those, taken together, and no
// distance counts as less than a standard deviation of the demand, or half of one.
constexpr double kGapShare = 0.25;
constexpr int kMostLevelsBelowNeed = 14;
constexpr int kDoublingLevels = 5;  // The last ones, which only a planner's own order reaches.
// A promise that waits for the slower process costs this share of a lost sale's margin.
constexpr double kLatePromiseShare = 0.1;
// An average-cost model does not care when money is spent, so it would make new units beside a whole
// lot of idle cores to save a set-up (van der Laan and Teunter 2000). No planner releases that order.
// So it costs this share of the cash that the cores would keep, and at most both set-ups. A whole lot
// is at least this share of the usual one.
constexpr double kEarlyCashCost = 0.05;
const double kWholeLotShare = Tune("WHOLE", 0.8);
// A bid has about so many quantities of a process, or of each of two.
constexpr int kLotsOfOneProcess = 40;
constexpr int kLotsOfEachProcess = 12;
// Today's claims of other items are weighed again when the orders are fitted together. Until then,
// one that is not met costs this share of a core's price, so that a tie goes to using the core.
const double kTodaysClaimShare = Tune("TODAY", 0.95);

// Roughly the best stock to order up to from `process`, if `later` is the cost-to-go by the stock left.
double BestLevel(const DatedItem& item, const Process& process, const DemandTable& demand,
                 const ByStock& later) {
  const ItemPlan& plan = item.plan();
  const ByStock left = Plus(demand.Leftovers(Plus(plan.stocks, -plan.stocks[0])), plan.stocks[0]);
  const ByStock held = demand.Leftovers(plan.stocks);
  const ByStock lost = demand.Shortfalls(Plus(plan.stocks, -plan.stocks[0]));
  const ByStock values = ValuesAt(later, PlacesAmong(plan.stocks, left));
  const double unit_cost = item.SupplyFrom(process, item.now()).unit_cost;
  const ByStock costs = Tabulate([&](int i) {
    return unit_cost * plan.stocks[i] + plan.holding_cost * held[i] +
           WaitingCost(plan) * (held[i] - left[i]) + plan.lost_sale_cost * lost[i] + values[i];
  });
  return plan.stocks[std::ranges::min_element(costs) - costs.begin()];
}

ByStock LevelsToPrice(const DatedItem& item, int period, const CostToGo& later) {
  const ItemPlan& plan = item.plan();
  const Windows windows(item, period, period - item.now());
  const double need = windows.own.mean;
  const double deviation = std::max(std::sqrt(windows.through.variance), 0.005 * need);
  const DemandTable demand({need, windows.through.variance, windows.own.least}, plan.unit);
  const bool makes = !plan.HasTwoLeadTimes() || !plan.Remakes(plan.Quicker());
  const double made = std::max(makes ? BestLevel(item, plan.manufacture, demand, later.by_stock[0]) : 0, need);
  const double remade = plan.IsRemade() ? std::max(BestLevel(item, plan.remanufacture, demand, later.by_stock.back()), need) : made;
  const auto gap_at = [&](double level, double factor) {
    const auto distance = [&](double best) {
      return std::max(std::abs(level - best), deviation / 2 + (best - need) / 8);
    };
    const double from_best = std::min(distance(made), distance(remade));
    const double from_need = std::max(std::abs(level - need), deviation);
    return std::max(factor * kGapShare * from_need * from_best / (from_need + from_best + 1e-12), plan.unit);
  };
  // Far lots need wider gaps, so that the levels reach them.
  const double widening = std::max(std::sqrt((std::max(made, remade) - need) / (deviation + plan.unit)) / 3, 1.0);
  std::array<double, kMostLevelsBelowNeed> below;
  int count = 0;
  for (double level = need; count < kMostLevelsBelowNeed && level > plan.stocks[0]; ++count)
    below[count] = level -= gap_at(level, 1 + count / 3.0);
  ByStock levels;
  std::ranges::transform(std::span(below).first(count), levels.rend() - count, [](double one) { return static_cast<float>(one); });
  for (double level = need; count < kStockPoints; ++count) {
    levels[count] = static_cast<float>(level);
    level += count + kDoublingLevels + 3 < kStockPoints ? gap_at(level, std::min(widening, 4.0)) : std::max(level / 2, plan.unit);
  }
  return levels;
}

Projection ProjectedTo(const DatedItem& item, int period) {
  Projection stock(item, Projection::Risk::kLeftOut);
  stock.AdvanceTo(period);
  return stock;
}

// Calls consider(units) for the valid lots on either side of `units`, and for the two extremes.
template <typename Source, typename Consider>
void ForEachLotNear(const Source& source, double units, const Consider& consider) {
  const double least = std::max(source.least, source.required);
  if (source.most < least) return;
  units = std::clamp(units, least, source.most);
  const double below = std::max(source.process->AtMost(units), least);
  consider(below);
  const double above = below == units ? below : std::min(source.process->AtLeast(units), source.most);
  if (above != below) consider(above);
  if (least < below) consider(least);
  if (source.most > above) consider(source.most);
}

// The quantity of `source`, within its limits, that is cheapest once `other` good units are added.
// cost_at(i, units) is the cost of all units together at point i of `outputs`.
template <typename Source, typename CostAt>
double CheapestPoint(const Source& source, const ByStock& outputs, double other,
                     const CostAt& cost_at) {
  const double per_unit = 1 / source.process->yield;
  double best = source.least;
  double least = HUGE_VAL;
  for (int i = 1; i < kStockPoints; ++i) {
    const double units = (outputs[i] - other) * per_unit;
    if (units < source.least) continue;
    if (units > source.most) break;
    const double cost = units * source.unit_cost + source.HoursCost(units) + cost_at(i, units);
    if (cost < least) best = units, least = cost;
  }
  return best;
}

// The cheapest of the orders that it is shown. Of equal ones, the first stands.
struct Cheapest {
  void Consider(const Order& other, double other_cost) {
    if (other_cost < cost) order = other, cost = other_cost;
  }

  Order order;
  double cost = HUGE_VAL;
};

}  // namespace

Arrival::Arrival(const DatedItem& item, CostToGo after)
    : period(item.now() + item.plan().ShortestLeadTime()),
      moments(item.DemandIn(period)),
      demand(moments, item.plan().unit),
      later(std::move(after)) {
  const ItemPlan& plan = item.plan();
  if (plan.HasTwoLeadTimes()) slower.emplace(item, later);
  if (plan.IsRemade() && plan.Remakes(plan.Quicker()))
    later = BeforeReturns(CoreTable(plan, item.now(), kTodaysClaimShare * plan.cores.price), later);
  const NextPlaces next = NextPlacesOfStockLeft(item, period, plan.ShortestLeadTime());
  later_if_sure = later.by_stock;
  variances = VariancesOfStock(item, period, plan.ShortestLeadTime());
  for (ByStock& values : later.by_stock) values = MeanAt(values, next);
  levels = LevelsToPrice(item, period, later);
}

OrderCurve::Source::Source(const DatedItem& item, const Process& own, double room)
    : process(&own),
      hours(own.HoursFrom(item.now())),
      unit_cost(own.unit_cost - own.carbon_cost + item.plan().CarbonCost(own, item.price_level()) +
                (own.lead_time > 0 ? item.plan().holding_cost * own.yield : 0)),
      setup_cost(own.setup_cost),
      least(own.AtLeast(item.plan().unit)),
      most_in_hours(std::min(own.Within(hours.regular + hours.overtime - item.RunningLoad(own)),
                             own.AtMost(room / own.yield))),
      most(most_in_hours) {
  // Only this period's hours are shared out today. Those of a longer run's later periods are not.
  const double later_price = hours.price - own.HoursIn(item.now()).price;
  hours.price = own.HoursIn(item.now()).price;
  unit_cost += later_price * own.unit_hours / own.run_periods;
  setup_cost += later_price * own.setup_hours / own.run_periods;
}

double OrderCurve::Source::HoursCost(double units) const {
  if (hours.price == 0 && hours.overtime == 0) return 0;
  const double load = process->Load(units);
  return hours.price * load +
         std::max(load - hours.regular, 0.0) * std::max(process->overtime_cost - hours.price, 0.0);
}

// The quicker order's cost already assumes the best order of the slower process. So the slower adds
// only what it costs beyond that best.
class OrderCurve::SlowerCurve {
 public:
  SlowerCurve(const OrderCurve& curve, const Order& quicker)
      : curve_(curve),
        remakes_(curve.plan_.Remakes(curve.plan_.Slower())),
        source_(remakes_ ? curve.remake_ : curve.make_),
        order_(remakes_ ? Order{quicker.manufacture, 0} : Order{0, quicker.remanufacture}) {
    const ItemPlan& plan = curve.plan_;
    const double output = plan.Output(order_);
    const double promised = std::max(curve.stock_.promised() - output, 0.0);
    const float left = ValueAt(curve.left_, PlaceAmong(curve.outputs_, static_cast<float>(output)));
    costs_ = curve.arrival_->slower->Costs(left, curve.cores_ - order_.remanufacture, promised);
    if (promised > 0) costs_.costs[0] += static_cast<float>(promised * plan.PromiseCost(promised));
    const double risk_cost = curve.item_.YieldRiskCost(*source_.process, curve.item_.now());
    for (int i = 0; i < kStockPoints; ++i)
      costs_.costs[i] += static_cast<float>(risk_cost / source_.process->yield) * costs_.outputs[i];
    best_ = BestOf(source_);
    base_ = curve.FirstCost(order_) - best_.cost;
  }

  // The best order and its own cost, if the slower process has the hours and prices of `source`.
  Cheapest BestOf(const Source& source) const {
    Cheapest best = {With(source.required),
                     OwnCost(source.required) + source.HoursCost(source.required)};
    const Source rest = curve_.Beside(source, order_);
    const auto cost_at = [this](int i, double /*units*/) { return costs_.costs[i]; };
    ForEachLotNear(rest, CheapestPoint(rest, costs_.outputs, 0, cost_at), [&](double units) {
      best.Consider(With(units), OwnCost(units) + source.HoursCost(units));
    });
    return best;
  }

  Order With(double units) const {
    return remakes_ ? Order{order_.manufacture, units} : Order{units, order_.remanufacture};
  }
  double Cost(const Order& order) const {
    return base_ + OwnCost(remakes_ ? order.remanufacture : order.manufacture);
  }
  const Order& best() const { return best_.order; }
  const ByStock& outputs() const { return costs_.outputs; }

 private:
  double OwnCost(double units) const {
    return source_.RunCost(units) + costs_.At(source_.process->yield * units);
  }

  const OrderCurve& curve_;
  bool remakes_;
  const Source& source_;
  Order order_;  // The quicker part.
  CostByOutput costs_;
  Cheapest best_;
  double base_;
};

OrderCurve::OrderCurve(const DatedItem& item)
    : OrderCurve(item, std::make_shared<Arrival>(item, CostsToGoAfterArrival(item, 1)[0])) {}

OrderCurve::OrderCurve(const DatedItem& item, std::shared_ptr<const Arrival> arrival)
    : item_(item),
      plan_(item.plan()),
      arrival_(std::move(arrival)),
      stock_(ProjectedTo(item, arrival_->period)),
      make_(item, plan_.manufacture, plan_.stock_capacity - stock_.Mean() + stock_.promised()),
      remake_(item, plan_.remanufacture, plan_.stock_capacity - stock_.Mean() + stock_.promised()),
      outputs_(OutputsUpTo(arrival_->levels, stock_.Mean(), stock_.promised(), plan_.unit)) {
  const Outcomes outcomes = stock_.Expect(arrival_->demand, arrival_->moments.mean, outputs_);
  left_ = Tabulate([&](int i) { return outcomes.held[i] - outcomes.waiting[i]; });
  const auto holding_cost = static_cast<float>(plan_.holding_cost);
  const auto waiting_cost = static_cast<float>(WaitingCost(plan_));
  const auto lost_sale_cost = static_cast<float>(plan_.lost_sale_cost);
  // A backlog that is deeper than the grid has to be made, and waits for at least a period more.
  const auto deeper_cost = static_cast<float>(plan_.NewUnitCost() + plan_.backlog_cost);
  ByStock own = Tabulate([&](int i) {
    return holding_cost * outcomes.held[i] + waiting_cost * outcomes.waiting[i] +
           lost_sale_cost * outcomes.lost[i] +
           deeper_cost * std::max(plan_.stocks[0] - left_[i], 0.0F);
  });
  if (const double promised = stock_.promised(); promised > 0) {
    const double made = plan_.Slower().unit_cost / plan_.Slower().yield;
    own[0] += static_cast<float>(
        promised * (arrival_->slower ? std::lerp(made, std::max(plan_.lost_sale_cost, made),
                                                 kLatePromiseShare)
                                     : plan_.PromiseCost(promised)));
  }
  if (const double late_cost = item.LateCost(arrival_->period); late_cost > 0) {
    const double ordered = item.CustomerOrders(arrival_->period);
    for (int i = 0; i < kStockPoints; ++i)
      own[i] += static_cast<float>(late_cost * stock_.ShortOf(ordered, outputs_[i]));
  }

  const ByStock places = PlacesAmong(plan_.stocks, left_);
  const auto new_unit = static_cast<float>(make_.GoodUnitCost());
  costs_.by_cores = arrival_->later.by_cores;
  costs_.by_stock.reserve(costs_.by_cores.size());
  // An order adds to the stock and not to its variance, so the next news matters less than usual.
  const ByStock usual = ValuesAt(arrival_->variances, PlacesAmong(plan_.stocks, Plus(outputs_, stock_.Mean() - stock_.promised())));
  const ByStock sureness = Tabulate([&, variance = usual[0]](int i) {
    return variance >= 0 && usual[i] > variance ? 1 - variance / usual[i] : 0;
  });
  for (size_t level = 0; level < costs_.by_cores.size(); ++level) {
    const ByStock values = ValuesAt(arrival_->later.by_stock[level], places);
    const ByStock if_sure = ValuesAt(arrival_->later_if_sure[level], places);
    const ByStock& costs = costs_.by_stock.emplace_back(
        Tabulate([&](int i) { return own[i] + values[i] + sureness[i] * (if_sure[i] - values[i]); }));
    if (!plan_.IsRemade() || arrival_->slower) continue;
    float least = HUGE_VALF;
    for (int i = 0; i < kStockPoints; ++i) least = std::min(least, costs[i] + new_unit * outputs_[i]);
    least_with_new_units_.push_back(least + costs_.by_cores[level]);
  }
  // Cores that other items share, or that can bridge the wait for new units, are not idle.
  if (plan_.IsRemade() && plan_.cores.code.empty() && !arrival_->slower)
    usual_remade_lot_ = plan_.UsualLot(plan_.remanufacture, item.rate());
  SetCores(item.position().cores);
}

void OrderCurve::SetCores(double cores) {
  const Process& process = plan_.remanufacture;
  cores_ = cores;
  remake_.most = std::min(remake_.most_in_hours, process.AtMost(cores));
  remake_.required = std::min(process.AtLeast(plan_.cores.min_share * cores), remake_.most);
  idle_cores_cost_ = 0;
  if (process.yield * remake_.most < kWholeLotShare * usual_remade_lot_) return;
  const double saving = process.yield * make_.GoodUnitCost() - process.yield * remake_.GoodUnitCost();
  idle_cores_cost_ = std::clamp(kEarlyCashCost * saving * remake_.most, 0.0, make_.setup_cost + remake_.setup_cost);
}

double OrderCurve::ArrivalCost(double output, double cores_left) const {
  const std::vector<double>& levels = plan_.cores.levels;
  const CorePlace cores = PlaceOfCores(levels, cores_left);
  const float place = PlaceAmong(outputs_, static_cast<float>(output));
  double cost = ValueAt(costs_.by_stock[cores.below], place);
  if (cores.share > 0) cost += cores.share * (ValueAt(costs_.by_stock[cores.below + 1], place) - cost);
  if (cores_left > levels.back()) cost += SurplusCoreCost(plan_) * (cores_left - levels.back());
  return cost + costs_.CoresAt(cores);
}

double OrderCurve::ArrivalCost(const Order& order) const {
  const double output = plan_.Output(order);
  const double cores_left = cores_ - order.remanufacture;
  const auto variance_of = [](const Process& process, double units) {
    return units * process.yield * (1 - process.yield);
  };
  // The good units vary. Reading between two whole quantities already gives a part of that.
  const double steps = output / plan_.unit;
  const double fraction = steps - std::floor(steps);
  const double variance = plan_.unit * (variance_of(plan_.manufacture, order.manufacture) +
                                        variance_of(plan_.remanufacture, order.remanufacture) -
                                        plan_.unit * fraction * (1 - fraction));
  if (variance <= 1e-6 * plan_.unit * plan_.unit) return ArrivalCost(output, cores_left);
  const double off = std::min(std::max(std::sqrt(variance), plan_.unit), output);
  const double chance = std::min(variance / (2 * off * off), 0.5);
  return (1 - 2 * chance) * ArrivalCost(output, cores_left) +
         chance * (ArrivalCost(output - off, cores_left) + ArrivalCost(output + off, cores_left));
}

double OrderCurve::Cost(const Order& order) const {
  return arrival_->slower ? SlowerCurve(*this, order).Cost(order) : FirstCost(order);
}

double OrderCurve::FirstCost(const Order& order) const {
  const bool leaves_cores = order.manufacture > 0 && order.remanufacture == 0;
  return make_.RunCost(order.manufacture) + remake_.RunCost(order.remanufacture) +
         ArrivalCost(order) + (leaves_cores ? idle_cores_cost_ : 0);
}

double OrderCurve::HoursCost(const Order& order) const {
  return make_.HoursCost(order.manufacture) + remake_.HoursCost(order.remanufacture);
}

OrderCurve::Source OrderCurve::Beside(Source source, const Order& order) const {
  const bool remakes = plan_.Remakes(*source.process);
  const Process& other = remakes ? plan_.manufacture : plan_.remanufacture;
  const double load = other.Load(remakes ? order.manufacture : order.remanufacture);
  if (load > 0 && !other.resource.empty() && other.resource == source.process->resource) {
    const double hours = source.hours.regular + source.hours.overtime - load;
    source.most = std::min(source.most, source.process->Within(hours));
  }
  return source;
}

Order OrderCurve::WithBestMaking(Order order) const {
  order.manufacture = 0;
  Cheapest best = {order, FullCost(order)};
  const Source source = Beside(make_, order);
  const CorePlace cores = PlaceOfCores(plan_.cores.levels, cores_ - order.remanufacture);
  const auto cost_at = [&](int i, double /*units*/) { return costs_.At(i, cores); };
  ForEachLotNear(source, CheapestPoint(source, outputs_, plan_.Output(order), cost_at),
                 [&](double units) {
                   order.manufacture = units;
                   best.Consider(order, FullCost(order));
                 });
  return best.order;
}

Order OrderCurve::WithBestRemaking(Order order) const {
  const double made = plan_.Output({order.manufacture, 0});
  order.remanufacture = remake_.required;
  Cheapest best = {order, FullCost(order)};
  const std::vector<double>& levels = plan_.cores.levels;
  const double surplus_cost = SurplusCoreCost(plan_);
  CorePlace cores;
  const auto cost_at = [&](int i, double units) {
    cores = PlaceOfCores(levels, cores_ - units, cores.below);
    return costs_.At(i, cores) + costs_.CoresAt(cores) +
           surplus_cost * std::max(cores_ - units - levels.back(), 0.0);
  };
  const Source source = Beside(remake_, order);
  ForEachLotNear(source, CheapestPoint(source, outputs_, made, cost_at), [&](double units) {
    order.remanufacture = units;
    best.Consider(order, FullCost(order));
  });
  return best.order;
}

double OrderCurve::RemakingBesideNewUnits() const {
  const std::vector<double>& levels = plan_.cores.levels;
  const Process& remake = plan_.remanufacture;
  const double premium = remake.yield * (remake_.GoodUnitCost() - make_.GoodUnitCost());
  double best = remake_.most;
  double least = HUGE_VAL;
  for (size_t level = 0; level < levels.size() && levels[level] < cores_; ++level) {
    const double units = cores_ - levels[level];
    const double cost = least_with_new_units_[level] + premium * units;
    if (units <= remake_.most && cost < least) best = units, least = cost;
  }
  return std::max(remake.AtMost(best), remake_.required);
}

Order OrderCurve::BestOfOneArrival(const FixedOrder& fixed) const {
  if (fixed.manufacture) return WithBestRemaking(fixed.Over({}));
  if (fixed.remanufacture || remake_.most == 0) return WithBestMaking(fixed.Over({}));
  Cheapest best = {Least()};
  const auto consider = [&](const Order& order) { best.Consider(order, FullCost(order)); };
  consider(WithBestRemaking({}));
  consider(WithBestMaking(Least()));
  const double beside = RemakingBesideNewUnits();
  if (beside > remake_.required) consider(WithBestMaking({0, beside}));
  if (remake_.most > beside) consider(WithBestMaking({0, remake_.most}));
  // Where the lot of new units is at a limit or in coarse steps, the cores make up the rest.
  if (best.order.manufacture > 0) consider(WithBestRemaking(best.order));
  return best.order;
}

Order OrderCurve::Best(const FixedOrder& fixed) const {
  if (fixed.manufacture && fixed.remanufacture) return fixed.Over({});
  if (!arrival_->slower) return BestOfOneArrival(fixed);
  const bool remakes_first = plan_.Remakes(plan_.Quicker());
  if (remakes_first ? fixed.manufacture : fixed.remanufacture) {
    Cheapest best = {fixed.Over(Least())};
    ForEachOrder(fixed, [&](const PricedOrder& one) {
      best.Consider(one.order, one.cost + HoursCost(one.order));
    });
    return best.order;
  }
  const Order quicker = fixed.any()     ? fixed.Over({})
                        : remakes_first ? WithBestRemaking({})
                                        : WithBestMaking({});
  return SlowerCurve(*this, quicker).best();
}

std::vector<double> OrderCurve::LotsUpTo(const Source& source, const ByStock& outputs, double other,
                                         double most, int count) {
  std::vector<double> lots = {source.required};
  const auto add = [&](double units) {
    if (units > lots.back() && units <= most) lots.push_back(units);
  };
  add(source.least);
  const double yield = source.process->yield;
  const auto first = std::ranges::upper_bound(outputs, other + yield * lots.back());
  const auto end = std::lower_bound(first, outputs.end(), other + yield * most);
  const ptrdiff_t stride = (end - first) / count + 1;
  for (ptrdiff_t i = (end - first) % stride; i < end - first; i += stride)
    add(source.process->AtMost((first[i] - other) / yield));
  add(most);
  return lots;
}

void OrderCurve::ForEachOrder(const FixedOrder& fixed,
                              absl::FunctionRef<void(const PricedOrder&)> visit) const {
  const bool remakes_first = plan_.Remakes(plan_.Quicker());
  const auto order_of = [remakes_first](double quicker, double slower) {
    return remakes_first ? Order{slower, quicker} : Order{quicker, slower};
  };
  const auto quicker_in = remakes_first ? &Order::remanufacture : &Order::manufacture;
  const auto slower_in = remakes_first ? &Order::manufacture : &Order::remanufacture;
  const std::optional<double>& fixed_quicker = remakes_first ? fixed.remanufacture : fixed.manufacture;
  const std::optional<double>& fixed_slower = remakes_first ? fixed.manufacture : fixed.remanufacture;
  const Source& quicker = remakes_first ? remake_ : make_;
  const Source& slower = remakes_first ? make_ : remake_;
  const int count = quicker.most > 0 && slower.most > 0 ? kLotsOfEachProcess : kLotsOfOneProcess;

  // A price on hours or cores lowers a quantity. It is raised only to make up for the other one.
  OrderCurve free = *this;
  free.make_.hours = {.regular = make_.hours.regular + make_.hours.overtime};
  free.remake_.hours = {.regular = remake_.hours.regular + remake_.hours.overtime};
  std::vector<double> quicker_lots = {fixed_quicker.value_or(0)};
  if (!fixed_quicker && quicker.most > 0) {
    const FixedOrder rest = arrival_->slower ? FixedOrder() : fixed;
    const double best = Best(rest).*quicker_in;
    const double alone = (remakes_first ? free.WithBestRemaking({}) : free.WithBestMaking({})).*quicker_in;
    quicker_lots = LotsUpTo(quicker, outputs_, 0, std::max(best, alone), count);
    for (const double units : {best, alone, free.Best(rest).*quicker_in}) {
      if (std::ranges::count(quicker_lots, units) == 0) quicker_lots.push_back(units);
    }
  }
  for (const double first : quicker_lots) {
    std::optional<SlowerCurve> apart;
    if (arrival_->slower) apart.emplace(*this, order_of(first, 0));
    std::vector<double> slower_lots = {fixed_slower.value_or(0)};
    if (!fixed_slower) {
      const double best = (apart ? apart->best() : WithBestMaking(order_of(first, 0))).*slower_in;
      const double most = (apart ? apart->BestOf(remakes_first ? free.make_ : free.remake_).order
                                 : free.WithBestMaking(order_of(first, 0))).*slower_in;
      slower_lots = LotsUpTo(slower, apart ? apart->outputs() : outputs_,
                             apart ? 0 : quicker.process->yield * first, std::max(best, most), count);
      if (std::ranges::count(slower_lots, best) == 0) slower_lots.push_back(best);
    }
    for (const double second : slower_lots) {
      const Order order = order_of(first, second);
      visit({order, apart ? apart->Cost(order) : Cost(order)});
    }
  }
}

}  // namespace capstock
