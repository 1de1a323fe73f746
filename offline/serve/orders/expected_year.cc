#include "offline/serve/orders/expected_year.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/orders/projected_stock.h"
#include "offline/base/parallel.h"

namespace capstock {
namespace {

double SumOf(const google::protobuf::RepeatedField<double>& list) {
  return std::accumulate(list.begin(), list.end(), 0.0);
}

// Before any trimming. Sets `unsold` to the units that the schedule ships beyond those expected.
ExpectedYear AsScheduled(const ScheduledItem& scheduled, double& unsold) {
  const v1::Schedule& schedule = scheduled.schedule;
  const ItemPlan& plan = scheduled.item.plan();
  const bool waits = (plan.IsComponent() ? plan.component.max_backlog : plan.max_backlog) > 0;
  ExpectedYear year;
  double stock = scheduled.position.on_hand;
  for (int ahead = 0; ahead < schedule.stock_size(); ++ahead) {
    const ProjectedStock projected = ProjectStock(scheduled, ahead);
    ExpectedYear::Period& own = year.periods.emplace_back();
    own.demand = OwnDemand(schedule, ahead);
    own.shortage = std::min(projected.shortage, own.demand);
    own.received = schedule.receipts(ahead) + schedule.planned_receipts(ahead);
    own.left = projected.mean;
    const double gone =
        std::exchange(stock, schedule.stock(ahead)) + own.received - schedule.stock(ahead);
    own.shipped = std::clamp(gone - (schedule.demand(ahead) - own.demand), 0.0, own.demand);
    own.used = gone - own.shipped;
    const double lost =
        waits ? 0 : std::clamp(own.shortage - schedule.shortage(ahead), 0.0, own.shipped);
    own.shipped -= lost;
    own.shortage = std::max(own.shortage, own.demand - own.shipped);
    unsold += lost;
  }
  return year;
}

}  // namespace

std::vector<ExpectedYear> ExpectedYears(std::span<const ScheduledItem> items) {
  std::vector<ExpectedYear> years(items.size());
  std::vector<double> unsold(items.size());
  ParallelFor(items.size(), [&](size_t i) { years[i] = AsScheduled(items[i], unsold[i]); });
  std::vector<int> waiting(items.size());  // For so many parents.
  std::vector<double> unused(items.size());
  std::vector<size_t> ready;
  for (size_t i = 0; i < items.size(); ++i) {
    waiting[i] = items[i].links.parents_size();
    if (waiting[i] == 0) ready.push_back(i);
  }
  while (!ready.empty()) {
    const size_t i = ready.back();
    ready.pop_back();
    const v1::Schedule& schedule = items[i].schedule;
    const double planned = SumOf(schedule.planned_receipts());
    const double taken = SumOf(schedule.for_parents());
    unused[i] = std::min(unused[i], taken);
    const double cut = planned > 0 ? std::min((unsold[i] + unused[i]) / planned, 1.0) : 0;
    years[i].trim = 1 - cut;
    for (int ahead = 0; ahead < schedule.stock_size(); ++ahead) {
      ExpectedYear::Period& own = years[i].periods[ahead];
      own.received -= cut * schedule.planned_receipts(ahead);
      if (taken > 0) own.used -= unused[i] * schedule.for_parents(ahead) / taken;
    }
    for (const v1::Order::Link& link : items[i].links.components()) {
      const size_t part = std::ranges::lower_bound(
                              items, absl::string_view(link.item()), {},
                              [](const ScheduledItem& one) { return one.item.policy.name(); }) -
                          items.begin();
      unused[part] += cut * (link.for_manufacture() * SumOf(schedule.manufacture()) +
                             link.for_remanufacture() * SumOf(schedule.remanufacture()));
      if (--waiting[part] == 0) ready.push_back(part);
    }
  }
  return years;
}

}  // namespace capstock
