#include "engine/item/order_curve.h"

#include <cmath>

#include "engine/item/cost_to_go.h"

namespace capstock {
namespace {

// A promise that waits for the slower process costs this share of a lost sale's margin.
constexpr double kLatePromiseShare = 0.1;
// An average-cost model does not care when money is spent, so it would make new units beside a
// whole lot of idle cores to save a set-up (van der Laan and Teunter 2000). No planner releases
// that order. So each idle core costs this share of the cash that it would keep, and all of them at
// most both set-ups. A whole lot is at least this share of the usual one.
constexpr double kIdleCoreShare = 0.05;
constexpr double kWholeLotShare = 0.8;
// An order on top of one that is released for the same period must save this share of the set-ups
// and of a period's holding. A table's order is not the curve's best to the last unit, and that
// must not bring a second order.
constexpr double kSecondOrderShare = 0.1;
// A unit beyond the plan's stocks is worth at most this share of what it costs today.
constexpr float kMostWorth = 0.99F;

Projection ProjectedTo(const DatedItem& item, int period) {
  Projection stock(item, Projection::Risk::kLeftOut);
  stock.AdvanceTo(period);
  return stock;
}

}  // namespace

OrderCurve::Source::Source(const DatedItem& item, const Process& own, double room)
    : process(&own),
      hours(own.HoursFrom(item.now()).Rest(item.RestOfHours(own))),
      unit_cost(own.unit_cost - own.carbon_cost + item.plan().CarbonCost(own, item.price_level()) +
                own.PricedEmissions() * EntryIn(item.plan().carbon.later, item.now(), 0) +
                (own.lead_time > 0 ? item.plan().holding_cost * own.yield : 0)),
      setup_cost(own.setup_cost),
      least(own.AtLeast(item.plan().unit)),
      most_in_hours(
          std::min(own.MostIn(item.now(), hours.regular + hours.overtime - item.RunningLoad(own),
                              item.plan().Remakes(own) ? item.Released().remanufacture
                                                       : item.Released().manufacture),
                   own.AtMost(room / own.yield))),
      most(most_in_hours),
      reach(item.plan().stocks.back()) {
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
  if (item.Released() != Order()) {
    const double held = std::max(item.position().Net(), 0.0);
    const double hurdle =
        kSecondOrderShare * (make_.setup_cost + remake_.setup_cost + plan_.holding_cost * held);
    make_.setup_cost += hurdle;
    remake_.setup_cost += hurdle;
  }
  const Outcomes outcomes = stock_.Expect(arrival_->demand, arrival_->moments.mean, outputs_);
  left_ = Tabulate([&](int i) { return outcomes.held[i] - outcomes.waiting[i]; });
  const auto holding_cost = static_cast<float>(plan_.holding_cost);
  const auto waiting_cost = static_cast<float>(WaitingCost(plan_));
  const auto lost_sale_cost = static_cast<float>(plan_.LostSaleCost(arrival_->period));
  // A backlog that is deeper than the grid has to be made, and waits for at least a period more.
  const auto deeper_cost = static_cast<float>(plan_.NewUnitCost() + plan_.backlog_cost);
  ByStock own = Tabulate([&](int i) {
    return holding_cost * outcomes.held[i] + waiting_cost * outcomes.waiting[i] +
           lost_sale_cost * outcomes.lost[i] + outcomes.cost_to_parents[i] +
           deeper_cost * std::max(plan_.stocks[0] - left_[i], 0.0F);
  });
  if (const double promised = stock_.promised(); promised > 0) {
    const double made = plan_.LongLead().unit_cost / plan_.LongLead().yield;
    own[0] += static_cast<float>(
        promised * (arrival_->long_lead
                        ? std::lerp(made, std::max(plan_.lost_sale_cost, made), kLatePromiseShare)
                        : plan_.PromiseCost(promised)));
  }
  if (const double late_cost = item.LateCost(arrival_->period); late_cost > 0) {
    const double ordered = item.CustomerOrders(arrival_->period);
    for (int i = 0; i < kStockPoints; ++i)
      own[i] += static_cast<float>(late_cost * stock_.ShortOf(ordered, outputs_[i]));
  }

  const ByStock places = PlacesAmong(plan_.stocks, left_);
  const auto new_unit = static_cast<float>(make_.GoodUnitCost());
  costs_.by_cores = arrival_->next.by_cores;
  for (const ByStock& sags : arrival_->next.sags) costs_.sags.push_back(ValuesAt(sags, places));
  costs_.by_stock.reserve(costs_.by_cores.size());
  // An order adds to the stock and not to its variance, so the next news matters less than usual.
  const ByStock raised =
      PlacesAmong(plan_.stocks, Plus(outputs_, stock_.Mean() - stock_.promised()));
  const ByStock usual = ValuesAt(arrival_->variances, raised);
  if (arrival_->delay_costs) {
    const ByStock more =
        ValuesAt(*arrival_->delay_costs,
                 Tabulate([&](int i) { return std::min<float>(raised[i], kStockPoints - 1); }));
    for (int i = 0; i < kStockPoints; ++i) own[i] += more[i];
  }
  const ByStock sureness = Tabulate([&, variance = usual[0]](int i) {
    return variance >= 0 && usual[i] > variance ? 1 - variance / usual[i] : 0;
  });
  const auto beyond_grid = std::ranges::lower_bound(left_, plan_.stocks.back()) - left_.begin();
  for (size_t level = 0; level < costs_.by_cores.size(); ++level) {
    const ByStock values = ValuesAt(arrival_->next.by_stock[level], places);
    const ByStock if_sure = ValuesAt(arrival_->next_if_sure[level], places);
    ByStock& costs = costs_.by_stock.emplace_back(Tabulate(
        [&](int i) { return own[i] + values[i] + sureness[i] * (if_sure[i] - values[i]); }));
    if (make_.most > 0) LimitWorth(outputs_, beyond_grid, new_unit, costs);
    if (!plan_.IsRemade() || arrival_->long_lead) continue;
    float least = HUGE_VALF;
    for (int i = 0; i < kStockPoints; ++i)
      least = std::min(least, costs[i] + new_unit * outputs_[i]);
    least_with_new_units_.push_back(least + costs_.by_cores[level]);
  }
  // Cores that other items share, or that can bridge the wait for new units, are not idle.
  if (plan_.IsRemade() && plan_.cores.code.empty() && !arrival_->long_lead)
    usual_remade_lot_ = plan_.UsualLot(plan_.remanufacture, item.rate());
  SetCores(item.position().cores);
}

// Beyond the plan's stocks, the cost-to-go goes on in a straight line. Where units will be dearer
// later, as in the next year of a carbon budget, an order without end would then look best.
void OrderCurve::LimitWorth(const ByStock& outputs, ptrdiff_t from, float unit_cost,
                            ByStock& costs) {
  for (ptrdiff_t i = from + 1; i < kStockPoints; ++i)
    costs[i] =
        std::max(costs[i], costs[i - 1] - kMostWorth * unit_cost * (outputs[i] - outputs[i - 1]));
}

void OrderCurve::CutTo(const Order& most) {
  make_.most = make_.most_in_hours =
      std::min(make_.most_in_hours, plan_.manufacture.AtMost(most.manufacture));
  remake_.most_in_hours =
      std::min(remake_.most_in_hours, plan_.remanufacture.AtMost(most.remanufacture));
  SetCores(cores_);
}

void OrderCurve::SetCores(double cores) {
  const Process& process = plan_.remanufacture;
  cores_ = cores;
  top_level_ = PlaceOfCores(plan_.cores.levels, cores, top_level_).below;
  remake_.most = std::min(remake_.most_in_hours, process.AtMost(cores));
  const double released = item_.Released().remanufacture;
  remake_.required = std::min(
      process.AtLeast(Tidy(plan_.cores.min_share * (cores + released) - released)), remake_.most);
  idle_core_cost_ = 0;
  if (remake_.most == 0 || process.yield * remake_.most < kWholeLotShare * usual_remade_lot_)
    return;
  const double saving =
      process.yield * make_.GoodUnitCost() - process.yield * remake_.GoodUnitCost();
  idle_core_cost_ = std::clamp(kIdleCoreShare * saving, 0.0,
                               (make_.setup_cost + remake_.setup_cost) / remake_.most);
}

double OrderCurve::ArrivalCost(const Order& order) const {
  const std::vector<double>& levels = plan_.cores.levels;
  const double output = plan_.Output(order);
  const double cores_left = cores_ - order.remanufacture;
  const CorePlace cores = PlaceOfCores(levels, cores_left, top_level_);
  const double of_cores =
      costs_.CoresAt(cores) +
      (cores_left > levels.back() ? SurplusCoreCost(plan_) * (cores_left - levels.back()) : 0);
  const auto of_stock = [&](double units) -> double {
    const float place = PlaceAmong(outputs_, static_cast<float>(units));
    const int below =
        std::min(static_cast<int>(std::min<float>(place, kStockPoints)), kStockPoints - 2);
    const double low = costs_.At(below, cores);
    return low + (place - static_cast<float>(below)) * (costs_.At(below + 1, cores) - low);
  };
  const auto variance_of = [](const Process& process, double units) {
    return units * process.yield * (1 - process.yield);
  };
  // The good units vary. Reading between two whole quantities already gives a part of that.
  const double steps = output / plan_.unit;
  const double fraction = steps - std::floor(steps);
  const double variance = plan_.unit * (variance_of(plan_.manufacture, order.manufacture) +
                                        variance_of(plan_.remanufacture, order.remanufacture) -
                                        plan_.unit * fraction * (1 - fraction));
  if (variance <= 1e-6 * plan_.unit * plan_.unit) return of_cores + of_stock(output);
  const double off = std::min(std::max(std::sqrt(variance), plan_.unit), output);
  const double chance = std::min(variance / (2 * off * off), 0.5);
  return of_cores + (1 - 2 * chance) * of_stock(output) +
         chance * (of_stock(output - off) + of_stock(output + off));
}

double OrderCurve::FirstCost(const Order& order) const {
  const double idle_cores =
      order.manufacture > 0 ? std::max(remake_.most - order.remanufacture, 0.0) : 0;
  return make_.RunCost(order.manufacture) + remake_.RunCost(order.remanufacture) +
         ArrivalCost(order) + idle_cores * idle_core_cost_;
}

double OrderCurve::HoursCost(const Order& order) const {
  return make_.HoursCost(order.manufacture) + remake_.HoursCost(order.remanufacture);
}

}  // namespace capstock
