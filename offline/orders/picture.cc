#include "offline/orders/picture.h"

#include <algorithm>
#include <cmath>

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

void AddMap(const PlannedItem& item, double cores_in_stock, v1::ItemPicture& picture) {
  const bool remade = item.plan().cores.capacity > 0;
  const double unit = item.plan().unit;
  const double peak = item.UsualPeak();
  AddSteps(0.6 * peak, remade ? 10 : 24, unit, *picture.mutable_stocks());
  if (remade) {
    AddSteps(std::clamp(cores_in_stock, 0.6 * peak, 2 * peak), 7, unit, *picture.mutable_cores());
  } else {
    picture.add_cores(0);
  }
  for (const float cores : picture.cores()) {
    for (const float on_hand : picture.stocks()) {
      const Order order = item.Decide({.on_hand = on_hand, .cores = cores}).value_or(Order());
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

// Adds the stock at the end of the period so many `ahead`, under the schedule. Later orders react
// to the demand before them, so a period's stock is uncertain only by the demand since its own
// order.
void AddStock(const ScheduledItem& scheduled, int ahead, v1::ItemPicture::Band& band) {
  const v1::Schedule& schedule = scheduled.schedule;
  const int from = std::max(ahead - scheduled.item.plan().LeadTime(), 0);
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
  const DatedItem dated = scheduled.item.At(position, from);
  Projection stock(dated);
  stock.AdvanceTo(scheduled.item.now + ahead);
  stock.MeetDemand();
  AddPoint(stock.Mean(), stock.Quantile(kTail), stock.Quantile(1 - kTail), band);
}

}  // namespace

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
  const DatedItem dated = item.At(scheduled != nullptr ? scheduled->position : Position());
  for (int ahead = 0; ahead < kPeriodsDrawn; ++ahead) {
    const Demand demand(dated.DemandIn(item.now + ahead), item.plan().unit);
    AddPoint(demand.mean(), demand.Quantile(kTail), demand.Quantile(1 - kTail),
             *picture.mutable_demand());
    if (scheduled != nullptr) AddStock(*scheduled, ahead, *picture.mutable_stock());
  }
  AddMap(item, dated.position().cores, picture);
  return picture;
}

}  // namespace capstock
