// The search for the best orders on an order curve, whose costs are in order_curve.cc.
#include <cmath>

#include "engine/item/order_curve.h"

namespace capstock {
namespace {

// An order is as good as the best if its extra cost is at most this share of the best one's set-ups
// and of a period's holding of the stock that it brings about.
constexpr double kNegligibleExtra = 0.05;
// Hours that happen to be idle today look like a bargain beside the night's prices for later ones.
// But some of those will be idle too. So a bid builds at most so much further ahead than the night
// would.
constexpr double kMostYearsAhead = 1.0 / 6;
// A bid has about so many quantities of a process, or of each of two.
constexpr int kLotsOfOneProcess = 40;
constexpr int kLotsOfEachProcess = 12;

// The cheapest of the quantities at a table's points, and whether others lie below it and above it.
struct CheapestUnits {
  double units = 0;
  bool has_lower = false;
  bool has_higher = false;
};

// Calls consider(units) for the valid lots on either side of `cheapest`, and for each extreme that
// no dearer point shields. Remaking all the cores is always worth a look.
template <typename Source, typename Consider>
void ForEachLotNear(const Source& source, const CheapestUnits& cheapest, bool remakes,
                    const Consider& consider) {
  const double least = std::max(source.least, source.required);
  if (source.most < least) return;
  const double units = std::clamp(cheapest.units, least, source.most);
  const double below = std::max(source.process->AtMost(units), least);
  consider(below);
  const double above =
      below == units ? below : std::min(source.process->AtLeast(units), source.most);
  if (above != below) consider(above);
  for (const PriceBreak& one : source.process->breaks) {
    const double lot = source.process->AtLeast(one.quantity);
    if (lot > least && lot <= std::min(source.most, source.reach)) consider(lot);
  }
  if (least < below && !cheapest.has_lower) consider(least);
  // Beyond the plan's stocks, costs only go on in a straight line, which must not be followed far.
  const double most =
      remakes ? source.most : std::min(source.most, source.process->AtMost(above + source.reach));
  if (most > above && (remakes || !cheapest.has_higher)) consider(most);
}

// The quantity of `source`, within its limits, that is cheapest once `other` good units are added.
// cost_at(i, units) is the cost of all units together at point i of `outputs`.
template <typename Source, typename CostAt>
CheapestUnits CheapestPoint(const Source& source, const ByStock& outputs, double other,
                            const CostAt& cost_at) {
  const double per_unit = 1 / source.process->yield;
  const auto units_at = [&](int i) { return (outputs[i] - other) * per_unit; };
  int first = 1;
  while (first < kStockPoints && units_at(first) < source.least) ++first;
  const bool is_plain =
      source.process->breaks.empty() && source.hours.price == 0 && source.hours.overtime == 0;
  double least = HUGE_VAL;
  int best = -1;
  int end = first;
  for (; end < kStockPoints && units_at(end) <= source.most; ++end) {
    const double units = units_at(end);
    const double own =
        is_plain
            ? units * source.unit_cost
            : units * (source.unit_cost + source.process->ExtraAt(std::min(units, source.reach))) +
                  source.HoursCost(units);
    const double cost = own + cost_at(end, units);
    best = cost < least ? end : best;
    least = std::min(least, cost);
  }
  if (best < 0) return {source.least, false, end > first};
  return {units_at(best), best > first, best + 1 < end};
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

// The quicker order's cost already assumes the best order of the slower process. So the slower adds
// only what it costs beyond that best.
class OrderCurve::LongLeadCurve {
 public:
  LongLeadCurve(const OrderCurve& curve, const Order& short_lead)
      : curve_(curve),
        remakes_(curve.plan_.Remakes(curve.plan_.LongLead())),
        source_(remakes_ ? curve.remake_ : curve.make_),
        order_(remakes_ ? Order{short_lead.manufacture, 0} : Order{0, short_lead.remanufacture}) {
    const ItemPlan& plan = curve.plan_;
    const double output = plan.Output(order_);
    const double promised = std::max(curve.stock_.promised() - output, 0.0);
    const float left = ValueAt(curve.left_, PlaceAmong(curve.outputs_, static_cast<float>(output)));
    costs_ = curve.arrival_->long_lead->Costs(left, curve.cores_ - order_.remanufacture, promised);
    if (promised > 0) costs_.costs[0] += static_cast<float>(promised * plan.PromiseCost(promised));
    const double risk_cost = curve.item_.YieldRiskCost(*source_.process, curve.item_.now());
    for (int i = 0; i < kStockPoints; ++i)
      costs_.costs[i] += static_cast<float>(risk_cost / source_.process->yield) * costs_.outputs[i];
    if (!remakes_) {
      const double needed = plan.stocks.back() + promised +
                            curve.item_.CustomerOrders(curve.item_.now() + plan.LeadTime());
      LimitWorth(costs_.outputs,
                 std::ranges::lower_bound(costs_.outputs, needed) - costs_.outputs.begin(),
                 static_cast<float>(source_.GoodUnitCost()), costs_.costs);
    }
    best_ = BestOf(source_);
    base_ = curve.FirstCost(order_) - best_.cost;
  }

  // The best order and its own cost, if the slower process has the hours and prices of `source`.
  Cheapest BestOf(const Source& source) const {
    Cheapest best = {With(source.required),
                     OwnCost(source.required) + source.HoursCost(source.required)};
    const Source rest = curve_.Beside(source, order_);
    const auto cost_at = [this](int i, double /*units*/) { return costs_.costs[i]; };
    ForEachLotNear(rest, CheapestPoint(rest, costs_.outputs, 0, cost_at), remakes_,
                   [&](double units) {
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

double OrderCurve::Cost(const Order& order) const {
  return arrival_->long_lead ? LongLeadCurve(*this, order).Cost(order) : FirstCost(order);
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

PricedOrder OrderCurve::WithBestMaking(Order order) const {
  order.manufacture = 0;
  Cheapest best = {order, FullCost(order)};
  const Source source = Beside(make_, order);
  const CorePlace cores = PlaceOfCores(plan_.cores.levels, cores_ - order.remanufacture);
  const ByStock costs = costs_.StocksAt(cores);
  const auto cost_at = [&costs](int i, double /*units*/) { return costs[i]; };
  ForEachLotNear(source, CheapestPoint(source, outputs_, plan_.Output(order), cost_at),
                 /*remakes=*/false, [&](double units) {
                   order.manufacture = units;
                   best.Consider(order, FullCost(order));
                 });
  return {best.order, best.cost};
}

PricedOrder OrderCurve::WithBestRemaking(Order order) const {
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
  ForEachLotNear(source, CheapestPoint(source, outputs_, made, cost_at), /*remakes=*/true,
                 [&](double units) {
                   order.remanufacture = units;
                   best.Consider(order, FullCost(order));
                 });
  return {best.order, best.cost};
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
  if (fixed.manufacture) return WithBestRemaking(fixed.Over({})).order;
  if (fixed.remanufacture || remake_.most == 0) return WithBestMaking(fixed.Over({})).order;
  Cheapest best = {Least()};
  const auto consider = [&best](const PricedOrder& one) { best.Consider(one.order, one.cost); };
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
  if (!arrival_->long_lead) return BestOfOneArrival(fixed);
  const bool remakes_first = plan_.Remakes(plan_.ShortLead());
  if (remakes_first ? fixed.manufacture : fixed.remanufacture) {
    Cheapest best = {fixed.Over(Least())};
    ForEachOrder(fixed, [&](const PricedOrder& one) {
      best.Consider(one.order, one.cost + HoursCost(one.order));
    });
    return best.order;
  }
  const Order short_lead = fixed.any()     ? fixed.Over({})
                           : remakes_first ? WithBestRemaking({}).order
                                           : WithBestMaking({}).order;
  return LongLeadCurve(*this, short_lead).best();
}

Order OrderCurve::BestOr(const Order& usual) const {
  const Order best = Best();
  if (best == usual || usual.manufacture > Beside(make_, usual).most ||
      usual.remanufacture > remake_.most || usual.remanufacture < remake_.required)
    return best;
  const double avoidable = (best.manufacture > 0 ? make_.setup_cost : 0) +
                           (best.remanufacture > 0 ? remake_.setup_cost : 0) +
                           plan_.holding_cost * (std::max(stock_.Mean(), 0.0) + plan_.Output(best));
  const double extra = Cost(usual) + HoursCost(usual) - Cost(best) - HoursCost(best);
  return extra <= kNegligibleExtra * avoidable ? usual : best;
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
  for (const PriceBreak& one : source.process->breaks) {
    const double lot = source.process->AtLeast(one.quantity);
    if (lot > source.least && lot < most && std::ranges::count(lots, lot) == 0) lots.push_back(lot);
  }
  return lots;
}

void OrderCurve::ForEachLargerOrder(double most,
                                    absl::FunctionRef<void(const PricedOrder&)> visit) const {
  const Order best = Best();
  for (const double units : LotsUpTo(make_, outputs_, plan_.Output({0, best.remanufacture}),
                                     std::min(most, make_.most), kLotsOfOneProcess)) {
    if (const Order order = {units, best.remanufacture}; units > best.manufacture)
      visit({order, Cost(order)});
  }
}

void OrderCurve::ForEachOrder(const FixedOrder& fixed,
                              absl::FunctionRef<void(const PricedOrder&)> visit) const {
  const bool remakes_first = plan_.Remakes(plan_.ShortLead());
  const auto order_of = [remakes_first](double short_lead, double long_lead) {
    return remakes_first ? Order{long_lead, short_lead} : Order{short_lead, long_lead};
  };
  const auto short_lead_in = remakes_first ? &Order::remanufacture : &Order::manufacture;
  const auto long_lead_in = remakes_first ? &Order::manufacture : &Order::remanufacture;
  const std::optional<double>& fixed_short_lead =
      remakes_first ? fixed.remanufacture : fixed.manufacture;
  const std::optional<double>& fixed_long_lead =
      remakes_first ? fixed.manufacture : fixed.remanufacture;
  const Source& short_lead = remakes_first ? remake_ : make_;
  const Source& long_lead = remakes_first ? make_ : remake_;
  const int count =
      short_lead.most > 0 && long_lead.most > 0 ? kLotsOfEachProcess : kLotsOfOneProcess;

  // A price on hours or cores lowers a quantity. It is raised only to make up for the other one.
  OrderCurve free = *this;
  for (Source* source : {&free.make_, &free.remake_}) {
    const Process& process = *source->process;
    const double saving =
        kMostYearsAhead * PeriodsPerYear(plan_.span) * plan_.holding_cost * process.yield;
    const double units_an_hour = process.run_periods / std::max(process.unit_hours, 1e-12);
    // An item that cannot pay the night's price still bids for hours that nobody else wants.
    const double margin = process.yield * plan_.LostSaleCost(item_.now()) - source->unit_cost;
    const double price =
        std::min<double>(source->hours.price, margin * units_an_hour) - saving * units_an_hour;
    source->hours = {.regular = source->hours.regular + source->hours.overtime,
                     .price = static_cast<float>(std::max(price, 0.0))};
  }
  std::vector<double> short_lead_lots = {fixed_short_lead.value_or(0)};
  if (!fixed_short_lead && short_lead.most > 0) {
    const FixedOrder rest = arrival_->long_lead ? FixedOrder() : fixed;
    const double best = Best(rest).*short_lead_in;
    const double alone =
        (remakes_first ? free.WithBestRemaking({}).order : free.WithBestMaking({}).order).*
        short_lead_in;
    short_lead_lots = LotsUpTo(short_lead, outputs_, 0, std::max(best, alone), count);
    for (const double units : {best, alone, free.Best(rest).*short_lead_in}) {
      if (std::ranges::count(short_lead_lots, units) == 0) short_lead_lots.push_back(units);
    }
  }
  for (const double first : short_lead_lots) {
    std::optional<LongLeadCurve> apart;
    if (arrival_->long_lead) apart.emplace(*this, order_of(first, 0));
    std::vector<double> long_lead_lots = {fixed_long_lead.value_or(0)};
    if (!fixed_long_lead) {
      const double best =
          (apart ? apart->best() : WithBestMaking(order_of(first, 0)).order).*long_lead_in;
      const double most = (apart ? apart->BestOf(remakes_first ? free.make_ : free.remake_).order
                                 : free.WithBestMaking(order_of(first, 0)).order).*
                          long_lead_in;
      long_lead_lots =
          LotsUpTo(long_lead, apart ? apart->outputs() : outputs_,
                   apart ? 0 : short_lead.process->yield * first, std::max(best, most), count);
      if (std::ranges::count(long_lead_lots, best) == 0) long_lead_lots.push_back(best);
    }
    for (const double second : long_lead_lots) {
      const Order order = order_of(first, second);
      visit({order, apart ? apart->Cost(order) : Cost(order)});
    }
  }
}

}  // namespace capstock
