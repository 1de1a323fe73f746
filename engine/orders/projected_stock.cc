#include "engine/orders/projected_stock.h"

#include <algorithm>
#include <cmath>

#include "engine/item/period_table.h"
#include "engine/item/projection.h"

namespace capstock {
namespace {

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

// A component's parents take what there is, so its own stock follows the schedule.
ProjectedStock ProjectComponent(const ScheduledItem& scheduled, int ahead) {
  constexpr double kBandDeviations = 1.645;
  const PlannedItem& item = scheduled.item;
  const double stock = scheduled.schedule.stock(ahead);
  const double band = kBandDeviations * std::sqrt(Windows(item.At(scheduled.position),
                                                          item.now + ahead, item.plan().LeadTime())
                                                      .through.variance);
  return {stock, std::max(stock - band, std::min(stock, 0.0)), stock + band,
          scheduled.schedule.shortage(ahead)};
}

}  // namespace

ProjectedStock ProjectStock(const ScheduledItem& scheduled, int ahead) {
  const ItemPlan& plan = scheduled.item.plan();
  if (scheduled.item.plan_of_the_day) return ProjectComponent(scheduled, ahead);
  const ProjectedStock slow = ProjectFrom(scheduled, ahead, plan.LeadTime(), 0);
  const Process& short_lead = plan.ShortLead();
  const int start = ahead - short_lead.lead_time;
  if (!plan.HasTwoLeadTimes() || start <= 0) return slow;
  const Hours hours = short_lead.HoursFrom(scheduled.item.now + start);
  double spare = short_lead.Within(hours.regular + hours.overtime);
  if (plan.Remakes(short_lead)) spare = std::min<double>(spare, scheduled.spare_cores[start]);
  // The quicker process is short where its own order's news is bad, or where it has too little to
  // spare for the news since the slower one's order.
  ProjectedStock quick = ProjectFrom(scheduled, ahead, short_lead.lead_time, 0);
  const double helped =
      ProjectFrom(scheduled, ahead, plan.LeadTime(), short_lead.yield * spare).shortage;
  quick.shortage = std::max(quick.shortage, helped);
  return quick.shortage < slow.shortage ? quick : slow;
}

}  // namespace capstock
