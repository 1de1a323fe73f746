#include "offline/plan/buying/supplier_report.h"

#include <algorithm>
#include <cmath>

#include "engine/model/plan_of_model.h"
#include "offline/base/parallel.h"
#include "offline/solve/item/service_margin.h"

namespace capstock {
namespace {

// A supplier's orders are forecast once so many have come.
constexpr int kLeastToForecast = 10;

double InThousandths(double share) { return std::round(1000 * share) / 1000; }

struct Hits {
  void Write(v1::SupplierReport& report) const {
    report.set_forecasts(static_cast<uint32_t>(forecasts));
    if (forecasts == 0) return;
    report.set_within_80(InThousandths(within_80 / forecasts));
    report.set_within_90(InThousandths(within_90 / forecasts));
  }

  double forecasts = 0, within_80 = 0, within_90 = 0;
};

Hits HitsOf(std::span<const Delivery> deliveries) {
  std::map<absl::CivilMonth, std::vector<const Delivery*>> by_month;
  for (const Delivery& one : deliveries) by_month[absl::CivilMonth(one.ordered)].push_back(&one);
  Hits hits;
  for (const auto& [month, orders] : by_month) {
    const SupplierLeadTimes known(deliveries, absl::CivilDay(month) - 1, Span::kDay);
    for (const Delivery* one : orders) {
      if (known.received() < kLeastToForecast || !one->received) continue;
      const LeadTime forecast = known.Of(one->item, std::nullopt);
      const int64_t days = *one->received - one->ordered;
      const auto within = [&](double tail) {
        return days >= forecast.Quantile(tail) && days <= forecast.Quantile(1 - tail) ? 1 : 0;
      };
      hits = {hits.forecasts + 1, hits.within_80 + within(0.1), hits.within_90 + within(0.05)};
    }
  }
  return hits;
}

// In a period, without the cost of the units that it sells.
double AvoidableCost(const v1::RecoveryModel& model) {
  ItemPlan plan = PlanOf(model);
  const int level = model.start().price_level();
  const ItemFlows flows =
      plan.has_service_target
          ? MeetServiceTarget(model.serviceable().fill_rate(), plan, level).flows
          : ItemProgram(plan, level).Run();
  const double shortages = std::max(plan.lost_sale_cost - plan.NewUnitCost(), 0.0) * flows.lost +
                           WaitingCost(plan) * flows.waiting + flows.other_costs;
  return plan.holding_cost * flows.held + plan.manufacture.setup_cost * flows.runs.manufacture +
         (plan.has_service_target ? 0 : shortages);
}

}  // namespace

v1::SupplierReport ReportDeliveries(const std::string& name, std::span<const Delivery> deliveries,
                                    Span span) {
  std::vector<double> days;
  double with_stated = 0;
  double stated = 0;
  double late = 0;
  for (const Delivery& one : deliveries) {
    if (!one.received) continue;
    days.push_back(static_cast<double>(*one.received - one.ordered));
    if (!one.stated) continue;
    ++with_stated;
    stated += *one.stated * MeanDays(span);
    late += PeriodsIn(days.back(), span) > *one.stated ? 1 : 0;
  }
  v1::SupplierReport report;
  report.set_supplier(name);
  report.set_deliveries(static_cast<uint32_t>(days.size()));
  if (days.empty()) return report;
  std::ranges::sort(days);
  report.set_median_days(days[(days.size() - 1) / 2]);
  report.set_long_days(days[(9 * days.size() - 1) / 10]);
  if (with_stated == 0) return report;
  report.set_stated_days(std::round(stated / with_stated));
  report.set_late_share(InThousandths(late / with_stated));
  return report;
}

v1::DeliveriesReport CheckLeadTimes(const DeliveriesBySupplier& by_supplier) {
  std::vector<const DeliveriesBySupplier::value_type*> suppliers;
  std::vector<Delivery> all;
  for (const auto& one : by_supplier) {
    suppliers.push_back(&one);
    all.insert(all.end(), one.second.begin(), one.second.end());
  }
  std::ranges::stable_sort(suppliers, std::greater(),
                           [](const auto* one) { return one->second.size(); });
  std::vector<Hits> hits(suppliers.size());
  ParallelFor(hits.size(), [&](size_t i) { hits[i] = HitsOf(suppliers[i]->second); });
  v1::DeliveriesReport report;
  Hits sum;
  for (size_t i = 0; i < suppliers.size(); ++i) {
    hits[i].Write(*report.add_suppliers() =
                      ReportDeliveries(suppliers[i]->first, suppliers[i]->second, Span::kDay));
    sum = {sum.forecasts + hits[i].forecasts, sum.within_80 + hits[i].within_80,
           sum.within_90 + hits[i].within_90};
  }
  sum.Write(*report.mutable_all() = ReportDeliveries("", all, Span::kDay));
  return report;
}

double YearlyCostOfLateness(const v1::RecoveryModel& model) {
  const v1::ItemTerms::Buying& terms = model.item().buying();
  if (terms.delays_size() <= 1 && model.lead_time() == terms.stated_lead_time()) return 0;
  v1::RecoveryModel punctual = model;
  punctual.set_lead_time(terms.stated_lead_time());
  punctual.mutable_item()->mutable_buying()->clear_delays();
  return (AvoidableCost(model) - AvoidableCost(punctual)) *
         PeriodsPerYear(PeriodNamed(model.forecast().period()).value_or(Span::kWeek));
}

}  // namespace capstock
