#include "offline/orders/year_ahead.h"

#include <algorithm>
#include <array>
#include <map>

#include "absl/time/time.h"
#include "engine/orders/plant_today.h"
#include "engine/orders/projected_stock.h"
#include "engine/orders/words.h"
#include "offline/base/parallel.h"

namespace capstock {
namespace {

using Month = v1::OutlookMonth;

// Sums of figures, each under the number of its field in a Month.
struct Sums {
  void Add(const Sums& other, double share) {
    for (size_t i = 0; i < values.size(); ++i) values[i] += share * other.values[i];
  }
  double& operator[](int field) { return values[field]; }

  std::array<double, Month::kShortageCostFieldNumber + 1> values{};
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
  Month month;
  ForEachFigure([&](const auto* field) {
    Month::GetReflection()->SetDouble(&month, field, Rounded(sums[field->number()], 0.01));
  });
  month.set_fill_rate(Rounded(fill_rate, 0.0001));
  return month;
}

void AddPeriod(const ScheduledItem& scheduled, const v1::ItemRecord& record, int ahead,
               Sums& sums) {
  const PlannedItem& item = scheduled.item;
  const ItemPlan& plan = item.plan();
  const v1::Schedule& schedule = scheduled.schedule;
  const ProjectedStock stock = ProjectStock(scheduled, ahead);
  const double demand = OwnDemand(schedule, ahead);
  const double shortage = std::min(stock.shortage, demand);
  const double on_hand = std::max(stock.mean, 0.0);
  sums[Month::kDemandFieldNumber] += demand;
  sums[Month::kSalesFieldNumber] += demand - shortage;
  sums[Month::kSalesValueFieldNumber] +=
      (demand - shortage) * (record.price() > 0 ? record.price() : item.UnitCost());
  // What a service target implies for a lost sale is no money that anyone loses.
  if (record.price() > 0 || !plan.has_service_target)
    sums[Month::kShortageCostFieldNumber] += shortage * item.Margin(record.price());
  sums[Month::kStockValueFieldNumber] += on_hand * item.UnitCost();
  sums[Month::kHoldingCostFieldNumber] += on_hand * plan.FullHoldingCost();
  const Purchases beside = scheduled.PurchasesIn(ahead);
  sums[Month::kBoughtFieldNumber] += beside.rush;
  sums[Month::kPurchaseCostFieldNumber] +=
      plan.buying.rush.Spend(beside.rush) + plan.buying.core_price * beside.cores;
  sums[Month::kEmissionsFieldNumber] += plan.buying.rush.emissions * beside.rush;
  for (const bool remade : {false, true}) {
    const double units = remade ? schedule.remanufacture(ahead) : schedule.manufacture(ahead);
    if (units == 0) continue;
    const Process& process = remade ? plan.remanufacture : plan.manufacture;
    const bool bought = !remade && IsBought(record);
    sums[remade   ? Month::kRemadeFieldNumber
         : bought ? Month::kBoughtFieldNumber
                  : Month::kMadeFieldNumber] += units;
    sums[bought ? Month::kPurchaseCostFieldNumber : Month::kProductionCostFieldNumber] +=
        process.Spend(units);
    sums[Month::kHoursFieldNumber] +=
        remade ? record.remanufacture_setup_hours() + units * record.remanufacture_hours()
               : record.manufacture_setup_hours() + units * record.manufacture_hours();
    sums[Month::kEmissionsFieldNumber] += process.emissions * units;
    sums[Month::kCarbonCostFieldNumber] +=
        (plan.CarbonCost(process, item.price_level) / std::max(process.PricedEmissions(), 1e-300) -
         plan.carbon.internal) *
        process.emissions * units;
  }
}

void AddLimits(std::span<const Limit> limits, const v1::CarbonReport& carbon, Sums& sums) {
  for (const Limit& limit : limits) {
    const double beyond = std::clamp(limit.load - limit.regular, 0.0, limit.overtime);
    if (limit.kind == Limit::Kind::kTonnes)
      sums[Month::kCarbonCostFieldNumber] += beyond * carbon.budget().overshoot_cost();
    if (limit.goes_out) sums[Month::kPurchaseCostFieldNumber] += limit.order_cost;
    if (!limit.of_hours()) continue;
    sums[Month::kOvertimeFieldNumber] += beyond;
    sums[Month::kOvertimeCostFieldNumber] += beyond * limit.overtime_cost;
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

void AddOutlook(std::vector<ScheduledItem> items,
                absl::FunctionRef<const v1::ItemRecord&(const ScheduledItem&)> record_of,
                const v1::CarbonReport& carbon, v1::OrderList& list) {
  const PlannedItem& any = items[0].item;
  std::vector<Sums> periods(PeriodsPerYear(any.span));
  const PlantSchedule plant = Schedule(items, static_cast<int>(periods.size()), InParallel());
  ParallelFor(periods.size(), [&](size_t ahead) {
    for (const ScheduledItem& scheduled : items)
      AddPeriod(scheduled, record_of(scheduled), static_cast<int>(ahead), periods[ahead]);
    AddLimits(plant.limits[ahead], carbon, periods[ahead]);
  });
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
}

v1::OutlookMonth WholeYear(const v1::OrderList& list) {
  Sums sums;
  for (const Month& month : list.outlook()) {
    ForEachFigure([&](const auto* field) {
      sums[field->number()] += Month::GetReflection()->GetDouble(month, field);
    });
  }
  return MonthOf(sums, list.outlook_size());
}

}  // namespace capstock
