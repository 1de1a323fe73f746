#include "offline/serve/orders/picture.h"

#include <algorithm>
#include <cmath>

#include "engine/orders/coverage.h"
#include "engine/orders/projected_stock.h"
#include "engine/orders/words.h"
#include "offline/serve/orders/purchase_orders.h"

namespace capstock {
namespace {

constexpr int kPeriodsDrawn = 13;
constexpr double kTail = 0.05;

float Hundredths(double value) { return static_cast<float>(std::round(value * 100) / 100); }

// From 0 to at least `most`, in at most `steps` round, whole ones.
void AddSteps(double most, int steps, double unit, google::protobuf::RepeatedField<float>& values) {
  const double rough = std::max(most / steps, unit);
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double step = std::ceil(rough / power) * power;
  for (int i = 0; (i - 1) * step < std::max(most, 3 * unit); ++i)
    values.Add(static_cast<float>(i * step));
}

void AddMap(const PlannedItem& item, const Position& today, v1::ItemPicture& picture) {
  const bool remade = item.plan().cores.capacity > 0;
  const double unit = item.plan().unit;
  const double peak = item.UsualPeak();
  AddSteps(std::clamp(today.Net(), 0.6 * peak, 2 * peak), remade ? 10 : 24, unit,
           *picture.mutable_stocks());
  if (remade) {
    AddSteps(std::clamp(today.cores, 0.6 * peak, 2 * peak), 7, unit, *picture.mutable_cores());
  } else {
    picture.add_cores(0);
  }
  for (const float cores : picture.cores()) {
    for (const float on_hand : picture.stocks()) {
      const Order order = item.WouldOrder({.on_hand = on_hand, .cores = cores, .rest = today.rest});
      picture.add_manufacture(static_cast<float>(order.manufacture));
      if (remade) picture.add_remanufacture(static_cast<float>(order.remanufacture));
    }
  }
}

void AddPoint(double mean, double low, double high, v1::ItemPicture::Band& band) {
  band.add_mean(Hundredths(mean));
  band.add_low(Hundredths(low));
  band.add_high(Hundredths(high));
}

// From 0 to several times `usual`, and closer around `ordered`, which is among them.
std::vector<double> QuantitiesAround(double ordered, double usual, double most, double unit,
                                     std::span<const double> shares) {
  std::vector<double> quantities = {0, unit, ordered};
  for (const double share : shares)
    quantities.push_back(
        std::min(Tidy(unit * std::round(share * usual / unit)), std::max(most, unit)));
  std::ranges::sort(quantities);
  quantities.erase(std::unique(quantities.begin(), quantities.end()), quantities.end());
  return quantities;
}

void DescribeProcess(const Process& process, std::span<const double> quantities,
                     v1::ItemPicture::Process& out) {
  out.mutable_quantities()->Add(quantities.begin(), quantities.end());
  out.set_unit_cost(process.unit_cost - process.carbon_cost - process.parts_cost);
  out.set_setup_cost(process.setup_cost - process.shared_setup_cost);
  out.set_emissions(process.emissions);
  out.set_min_lot(process.min_lot);
  out.set_lot_multiple(process.lot_multiple);
  out.set_capacity(process.capacity);
  out.set_resource(process.resource);
  out.set_unit_hours(process.unit_hours);
  out.set_setup_hours(process.setup_hours);
}

// The order curve and the risk, on a grid of quantities between which the page interpolates.
void AddCurve(const ScheduledItem& scheduled, const DatedItem& item, v1::ItemPicture& picture) {
  constexpr std::array kMadeShares = {0.15, 0.3, 0.45, 0.6, 0.8, 1.0,
                                      1.25, 1.6, 2.2,  3.0, 5.0, 10.0};
  constexpr std::array kRemadeShares = {0.15, 0.3, 0.5, 0.75, 1.0, 1.5, 3.0};
  const ItemPlan& plan = item.plan();
  const Order today = scheduled.Today();
  const double usual = std::max(
      {plan.Output(today), scheduled.item.TotalDemand(plan.LeadTime() + 1), 4 * plan.unit});
  const std::vector<double> made =
      QuantitiesAround(today.manufacture, std::max(usual, plan.manufacture.min_lot), kMaxQuantity,
                       plan.unit, kMadeShares);
  std::vector<double> remade = {0};
  DescribeProcess(plan.manufacture, made, *picture.mutable_making());
  if (plan.IsRemade()) {
    const double cores = item.position().cores;
    remade = QuantitiesAround(today.remanufacture, std::min(usual, cores), cores, plan.unit,
                              kRemadeShares);
    DescribeProcess(plan.remanufacture, remade, *picture.mutable_remaking());
    picture.set_shared_core(plan.cores.code);
  }
  OrderCurve curve(item, std::make_shared<Arrival>(item, scheduled.after));
  if (std::ranges::any_of(scheduled.limits, [](const auto& one) { return one.limit.goes_out; }))
    curve.WaiveSharedSetup();
  const auto cost_of = [&](const Order& order) {
    double cost = curve.Cost(order);
    for (const auto& [each, claims] : scheduled.claims)
      cost += claims.Cost(each.manufacture * order.manufacture +
                          each.remanufacture * order.remanufacture);
    return cost;
  };
  // The fit may have put the listed order a little off its curve, and its other options are on it.
  const auto none = std::ranges::find(scheduled.options, Order(), &PricedOrder::order);
  const double listed = none != scheduled.options.end() ? cost_of({}) - none->cost : cost_of(today);
  std::vector<Order> orders;
  for (const double remake : remade) {
    for (const double make : made) orders.push_back({make, remake});
  }
  for (const Order& order : orders) picture.add_extra_costs(Hundredths(cost_of(order) - listed));
  for (const Risk& risk : RisksThroughArrival(item, orders))
    picture.add_risks(Hundredths(risk.chance));
}

void AddBid(const ScheduledItem& scheduled, v1::ItemPicture& picture) {
  for (const auto& [limit, use] : scheduled.limits) {
    v1::ItemPicture::Use& own = *picture.add_uses();
    own.set_limit(use.limit);
    for (const double rate : {use.each.manufacture, use.each.remanufacture, use.setups.manufacture,
                              use.setups.remanufacture}) {
      own.add_rates(rate);
    }
  }
  for (const auto& [order, cost] : scheduled.options) {
    for (const double number : {order.manufacture, order.remanufacture})
      picture.add_options(static_cast<float>(number));
    picture.add_options(Hundredths(cost));
  }
}

void AddTermsOfPurchase(const PlannedItem& item, const v1::ItemRecord& record,
                        v1::ItemPicture::Process& out) {
  const Process& buy = item.plan().manufacture;
  for (const PriceBreak& one : buy.breaks) {
    out.add_break_quantities(one.quantity);
    out.add_break_prices(Rounded(buy.Price(one.quantity), 1e-6));
  }
  out.set_delivery_date(DeliveryDate(item, StatedLeadTime(item.plan())));
  out.set_reference(PurchaseReference(record.supplier(), item.day));
}

}  // namespace

void AddLimitsOfToday(const PlantSchedule& plant, v1::OrderList& list) {
  constexpr std::array kKinds = {"hours", "cores", "tonnes", "component", "supplier"};
  for (const Limit& limit : plant.limits[0]) {
    v1::OrderList::SharedLimit& own = *list.add_shared_limits();
    own.set_name(limit.name);
    own.set_kind(kKinds[static_cast<size_t>(limit.kind)]);
    own.set_regular(limit.regular);
    own.set_overtime(limit.overtime);
    own.set_overtime_cost(limit.overtime_cost);
    own.set_load(limit.load);
  }
}

v1::ItemPicture PictureOf(const PlannedItem& item, const v1::NightRecord& night,
                          const v1::ItemRecord& record, const ScheduledItem* scheduled) {
  v1::ItemPicture picture;
  picture.set_item(std::string(item.policy.name()));
  picture.set_date(absl::FormatCivilTime(item.FirstDay(0)));
  picture.set_period(std::string(Name(item.span)));
  if (const std::optional<absl::CivilDay> next = ParseIsoDay(night.next_period())) {
    *picture.mutable_sales() = record.sales();
    picture.set_sales_from(static_cast<int>(PeriodOf(*next, item.span) - item.period) -
                           record.sales_size());
  }
  const DatedItem dated = scheduled != nullptr ? scheduled->Dated() : item.At(Position());
  for (int ahead = 0; ahead < kPeriodsDrawn; ++ahead) {
    const Demand demand(dated.DemandIn(item.now + ahead), item.plan().unit);
    AddPoint(demand.mean(), demand.Quantile(kTail), demand.Quantile(1 - kTail),
             *picture.mutable_demand());
    if (scheduled == nullptr) continue;
    const ProjectedStock stock = ProjectStock(*scheduled, ahead);
    AddPoint(stock.mean, stock.low, stock.high, *picture.mutable_stock());
  }
  AddMap(item, dated.position(), picture);
  if (scheduled == nullptr) return picture;
  AddCurve(*scheduled, dated, picture);
  AddBid(*scheduled, picture);
  if (IsBought(record)) AddTermsOfPurchase(item, record, *picture.mutable_making());
  return picture;
}

}  // namespace capstock
