#include "offline/serve/orders/year_ahead.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "absl/time/time.h"
#include "engine/base/figures.h"
#include "engine/orders/words.h"
#include "offline/base/parallel.h"
#include "offline/serve/orders/expected_year.h"

namespace capstock {
namespace {

using Month = v1::OutlookMonth;

// Sums of figures, each under the number of its field in a Month.
struct Sums {
  void Add(const Sums& other, double share) {
    for (size_t i = 0; i < values.size(); ++i) values[i] += share * other.values[i];
  }
  double& operator[](int field) { return values[field]; }
  double Profit() const {
    double profit = values[Month::kSalesValueFieldNumber] + values[Month::kStockChangeFieldNumber];
    for (const int cost : {Month::kProductionCostFieldNumber, Month::kPurchaseCostFieldNumber,
                           Month::kCarbonCostFieldNumber, Month::kHoldingCostFieldNumber,
                           Month::kOvertimeCostFieldNumber, Month::kBacklogCostFieldNumber})
      profit -= values[cost];
    return profit;
  }

  std::array<double, Month::kClosingWorthFieldNumber + 1> values{};
};

// Calls visit(field) for each number of a Month.
void ForEachFigure(absl::FunctionRef<void(const google::protobuf::FieldDescriptor*)> visit) {
  for (int i = 1; i < Month::descriptor()->field_count(); ++i) visit(Month::descriptor()->field(i));
}

// `sums` holds the stock value summed over so many `periods`.
Month MonthOf(Sums sums, double periods) {
  const double demand = sums[Month::kDemandFieldNumber];
  const double fill_rate = demand > 0 ? sums[Month::kSalesFieldNumber] / demand : 1;
  sums[Month::kStockValueFieldNumber] /= periods;
  sums[Month::kProfitFieldNumber] = sums.Profit();
  Month month;
  ForEachFigure([&](const auto* field) {
    Month::GetReflection()->SetDouble(&month, field, Rounded(sums[field->number()], 0.01));
  });
  month.set_fill_rate(Rounded(fill_rate, 0.0001));
  return month;
}

// An item with its record and its expected year.
struct OutlookItem {
  void AddSales(int ahead, Sums& sums) const;
  void AddOrders(int ahead, Sums& sums) const;
  void AddTo(v1::OutlookYear& year, bool by_item) const;

  const ScheduledItem* scheduled;
  const v1::ItemRecord* record;
  ExpectedYear expected;
  bool holds_cores = true;  // Of the items that share a core, only one does.
};

void OutlookItem::AddSales(int ahead, Sums& sums) const {
  const PlannedItem& item = scheduled->item;
  const ItemPlan& plan = item.plan();
  const ExpectedYear::Period& own = expected.periods[ahead];
  const double on_hand = std::max(own.left, 0.0);
  sums[Month::kDemandFieldNumber] += own.demand;
  sums[Month::kSalesFieldNumber] += own.demand - own.shortage;
  sums[Month::kReceivedFieldNumber] += own.received;
  sums[Month::kShippedFieldNumber] += own.shipped;
  sums[Month::kSalesValueFieldNumber] += own.shipped * SellingPrice(item, *record);
  // What a service target implies for a lost sale is no money that anyone loses.
  if (record->price() > 0 || !plan.has_service_target)
    sums[Month::kShortageCostFieldNumber] += own.shortage * item.Margin(record->price());
  if (!plan.has_service_target && !plan.IsComponent() && plan.max_backlog > 0)
    sums[Month::kBacklogCostFieldNumber] += std::max(own.shortage, -own.left) * plan.backlog_cost;
  sums[Month::kStockValueFieldNumber] +=
      std::max(own.left + own.shipped + own.used, 0.0) * item.UnitCost();
  sums[Month::kStockChangeFieldNumber] -= (own.shipped + own.used) * item.UnitCost();
  sums[Month::kHoldingCostFieldNumber] +=
      on_hand * plan.FullHoldingCost() +
      (holds_cores && plan.IsRemade() ? scheduled->spare_cores[ahead] * plan.cores.holding_cost
                                      : 0);
}

void OutlookItem::AddOrders(int ahead, Sums& sums) const {
  const PlannedItem& item = scheduled->item;
  const ItemPlan& plan = item.plan();
  const v1::Schedule& schedule = scheduled->schedule;
  const Purchases beside = scheduled->PurchasesIn(ahead);
  Sums own;
  own[Month::kPurchaseCostFieldNumber] = plan.buying.core_price * beside.cores;
  for (const auto& [process, units] : {std::pair(&plan.manufacture, schedule.manufacture(ahead)),
                                       {&plan.remanufacture, schedule.remanufacture(ahead)},
                                       {&plan.buying.rush, beside.rush}}) {
    if (units == 0) continue;
    const bool remade = plan.Remakes(*process);
    const bool rushed = process == &plan.buying.rush;
    const bool bought = rushed || (!remade && IsBought(*record));
    own[remade   ? Month::kRemadeFieldNumber
        : bought ? Month::kBoughtFieldNumber
                 : Month::kMadeFieldNumber] += units;
    own[bought ? Month::kPurchaseCostFieldNumber : Month::kProductionCostFieldNumber] +=
        process->Spend(units);
    own[Month::kStockChangeFieldNumber] += process->yield * units * item.UnitCost();
    if (!rushed)
      own[Month::kHoursFieldNumber] +=
          remade ? record->remanufacture_setup_hours() + units * record->remanufacture_hours()
                 : record->manufacture_setup_hours() + units * record->manufacture_hours();
    own[Month::kEmissionsFieldNumber] += process->emissions * units;
    own[Month::kCarbonCostFieldNumber] += (plan.CarbonCost(*process, item.price_level) /
                                               std::max(process->PricedEmissions(), 1e-300) -
                                           plan.carbon.internal) *
                                          process->emissions * units;
  }
  sums.Add(own, expected.trim);
}

void OutlookItem::AddTo(v1::OutlookYear& year, bool by_item) const {
  ExpectedYear::Period all;
  for (const ExpectedYear::Period& own : expected.periods)
    all = {.received = all.received + own.received,
           .shipped = all.shipped + own.shipped,
           .used = all.used + own.used};
  const double opening = scheduled->position.on_hand;
  const double closing = opening + all.received - all.shipped - all.used;
  const double cost = scheduled->item.UnitCost();
  year.set_opening_stock(year.opening_stock() + opening);
  year.set_received(year.received() + all.received);
  year.set_sales(year.sales() + all.shipped);
  year.set_used(year.used() + all.used);
  year.set_closing_stock(year.closing_stock() + closing);
  year.set_opening_value(year.opening_value() + cost * opening);
  year.set_received_value(year.received_value() + cost * all.received);
  year.set_cost_of_sales(year.cost_of_sales() + cost * all.shipped);
  year.set_used_value(year.used_value() + cost * all.used);
  year.set_closing_value(year.closing_value() + cost * closing);
  if (!by_item) return;
  const v1::Schedule& schedule = scheduled->schedule;
  v1::OutlookYear::Item& out = *year.add_items();
  Sums sums;
  for (int ahead = 0; ahead < std::ssize(expected.periods); ++ahead) {
    AddSales(ahead, sums);
    AddOrders(ahead, sums);
    out.set_made_lots(out.made_lots() + (schedule.manufacture(ahead) > 0 ? expected.trim : 0));
    out.set_remade_lots(out.remade_lots() +
                        (schedule.remanufacture(ahead) > 0 ? expected.trim : 0));
    out.set_cores_bought(out.cores_bought() + expected.trim * scheduled->PurchasesIn(ahead).cores);
    if (scheduled->item.plan().max_backlog == 0 && ahead >= scheduled->item.plan().LeadTime())
      out.set_unserved(out.unserved() + schedule.shortage(ahead));
  }
  out.set_item(std::string(scheduled->item.policy.name()));
  out.set_profit(sums.Profit());
  out.set_sales(all.shipped);
  out.set_made(sums[Month::kMadeFieldNumber] + sums[Month::kBoughtFieldNumber]);
  out.set_remade(sums[Month::kRemadeFieldNumber]);
  out.set_emissions(sums[Month::kEmissionsFieldNumber]);
  const PlannedItem& item = scheduled->item;
  const ItemPlan& plan = item.plan();
  const Process& make = plan.manufacture;
  const int last = item.now + static_cast<int>(expected.periods.size()) - 1;
  const double lot = std::max(out.made() / std::max(out.made_lots(), 1.0), plan.unit);
  out.set_growth(cost > 0 ? sums[Month::kStockChangeFieldNumber] / cost : 0);
  out.set_premium(std::min(
      (plan.CarbonCost(make, item.price_level) + make.HoursIn(last).price * make.Load(lot) / lot) /
          make.yield,
      item.Margin(record->price())));
  if (plan.IsRemade() && holds_cores) out.set_cores_left(scheduled->spare_cores.back());
}

void AddResources(const PlantSchedule& plant, v1::OutlookYear& year) {
  for (size_t index = 0; index < plant.limits[0].size(); ++index) {
    if (!plant.limits[0][index].of_hours()) continue;
    v1::OutlookYear::Resource own;
    for (const std::vector<Limit>& limits : plant.limits) {
      const Limit& limit = limits[index];
      own.set_name(limit.name);
      own.set_hours(Rounded(own.hours() + limit.regular, 0.01));
      own.set_load(Rounded(own.load() + limit.load, 0.01));
      own.set_overtime(Rounded(
          own.overtime() + std::clamp(limit.load - limit.regular, 0.0, limit.overtime), 0.01));
    }
    if (own.hours() < kUnlimitedHours / 2) *year.add_resources() = std::move(own);
  }
}

void AddLimits(std::span<const Limit> limits, Sums& sums) {
  for (const Limit& limit : limits) {
    const double beyond = std::clamp(limit.load - limit.regular, 0.0, limit.overtime);
    if (limit.goes_out) sums[Month::kPurchaseCostFieldNumber] += limit.order_cost;
    if (!limit.of_hours()) continue;
    sums[Month::kOvertimeFieldNumber] += beyond;
    sums[Month::kOvertimeCostFieldNumber] += beyond * limit.overtime_cost;
  }
}

// The orders that the outlook leaves out of the schedule emit nothing, and so make room.
void AddOvershoot(const PlantSchedule& plant, double cost, std::span<Sums> periods) {
  double room = 0;
  for (size_t ahead = 0; ahead < periods.size(); ++ahead) {
    const auto budget = std::ranges::find(plant.limits[ahead], Limit::Kind::kTonnes, &Limit::kind);
    if (budget == plant.limits[ahead].end()) return;
    if (ahead > 0)
      room += std::max(budget->load - periods[ahead][Month::kEmissionsFieldNumber], 0.0);
    room -= std::max(budget->load - budget->regular, 0.0);
    periods[ahead][Month::kCarbonCostFieldNumber] += cost * std::max(-room, 0.0);
    room = std::max(room, 0.0);
  }
}

// Adds the tonnes of no item, and what the plant's account pays for all beyond its grant.
void AddAccount(const v1::CarbonReport& carbon, Span span, std::span<Sums> periods,
                v1::OrderList& list) {
  if (carbon.reason().empty()) return;
  double tonnes = 0;
  for (Sums& sums : periods)
    tonnes += sums[Month::kEmissionsFieldNumber] += carbon.other_emissions();
  const auto count = static_cast<double>(periods.size());
  const double price = tonnes >= count * carbon.grant() ? carbon.buy_price() : carbon.sell_price();
  for (Sums& sums : periods)
    sums[Month::kCarbonCostFieldNumber] +=
        price * (sums[Month::kEmissionsFieldNumber] - carbon.grant());
  list.add_notes(absl::StrCat(
      "The outlook emits ", Roughly(tonnes), " t in the next ", PeriodsText(count, span),
      ", from today's stock. From its usual stock the plant would emit ",
      Roughly(count * carbon.emissions()), " t in that time, which is the night's figure.",
      carbon.grant() > 0 && price > 0
          ? absl::StrCat(" The carbon cost is net of the ", Roughly(count * carbon.grant()),
                         " t that are ", carbon.yearly() ? "allocated or offset." : "granted.")
          : ""));
}

}  // namespace

double SellingPrice(const PlannedItem& item, const v1::ItemRecord& record) {
  const ItemPlan& plan = item.plan();
  if (record.price() > 0) return record.price();
  if (plan.IsComponent()) return item.UnitCost();
  return plan.has_service_target ? item.UnitCost() : plan.lost_sale_cost;
}

void AddOutlook(std::vector<ScheduledItem> items, const PlantToday& plant,
                const v1::CarbonReport& carbon, bool by_item, v1::OrderList& list) {
  const PlannedItem& any = items[0].item;
  std::vector<Sums> periods(PeriodsPerYear(any.span));
  const PlantSchedule schedule = Schedule(items, static_cast<int>(periods.size()), InParallel());
  std::vector<ExpectedYear> expected = ExpectedYears(items);
  std::vector<OutlookItem> all;
  std::set<absl::string_view> pools;
  double at_cost = 0;
  for (size_t i = 0; i < items.size(); ++i) {
    const ItemPlan& plan = items[i].item.plan();
    const v1::ItemRecord& record = plant.RecordOf(items[i].item.policy.name());
    all.push_back({&items[i], &record, std::move(expected[i]),
                   plan.cores.code.empty() || pools.insert(plan.cores.code).second});
    all.back().AddTo(*list.mutable_year(), by_item);
    at_cost += plan.has_service_target && record.price() == 0 && !plan.IsComponent() ? 1 : 0;
  }
  if (at_cost > 0)
    list.add_notes(absl::StrCat("The profit is too low, since it takes ", Counted(at_cost, "item"),
                                " without a price to sell at cost. Give each a price."));
  ParallelFor(periods.size(), [&](size_t ahead) {
    for (const OutlookItem& item : all) {
      item.AddSales(static_cast<int>(ahead), periods[ahead]);
      item.AddOrders(static_cast<int>(ahead), periods[ahead]);
    }
    AddLimits(schedule.limits[ahead], periods[ahead]);
  });
  AddOvershoot(schedule, carbon.budget().overshoot_cost(), periods);
  AddAccount(carbon, any.span, periods, list);
  std::map<absl::CivilMonth, std::pair<Sums, double>> months;  // With how many periods each has.
  for (int ahead = 0; ahead < std::ssize(periods); ++ahead) {
    const absl::CivilDay end = any.FirstDay(ahead + 1);
    const double share = 1 / static_cast<double>(end - any.FirstDay(ahead));
    for (absl::CivilDay day = any.FirstDay(ahead); day < end; ++day) {
      auto& [sums, count] = months[absl::CivilMonth(day)];
      sums.Add(periods[ahead], share);
      count += share;
    }
  }
  for (const auto& [month, totals] : months) {
    *list.add_outlook() = MonthOf(totals.first, totals.second);
    list.mutable_outlook()->rbegin()->set_month(absl::FormatCivilTime(month));
  }
  Sums total;
  for (const Sums& sums : periods) total.Add(sums, 1);
  v1::OutlookYear& year = *list.mutable_year();
  *year.mutable_totals() = MonthOf(total, static_cast<double>(periods.size()));
  year.set_profit(year.totals().profit());
  for (int i = 0; i < v1::OutlookYear::kClosingValueFieldNumber; ++i) {
    const auto* field = v1::OutlookYear::descriptor()->field(i);
    v1::OutlookYear::GetReflection()->SetDouble(
        &year, field, Rounded(v1::OutlookYear::GetReflection()->GetDouble(year, field), 0.01));
  }
  AddResources(schedule, year);
}

}  // namespace capstock
