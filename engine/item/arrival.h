// The part of an order curve that does not depend on the stock and the cores on hand. A table's
// curves share it.
#pragma once

#include <optional>
#include <vector>

#include "engine/item/long_lead_order.h"
#include "engine/item/projection.h"

namespace capstock {

struct Arrival {
  // `after` is the item's cost-to-go after arrival. The item's plan must outlive this.
  Arrival(const DatedItem& item, CostToGo after);

  int period;  // In which the first units that are ordered now arrive.
  Moments moments;
  DemandTable demand;
  ByStock levels;  // The stocks at the start of that period for which an order is priced.
  std::optional<LongLeadOrder> long_lead;  // If the two processes arrive in different periods.
  // By the stock that the period is expected to leave, and the cores that today's order leaves.
  // `next` takes that stock to be as unsure as `variances` has it, and `next_if_sure` as sure.
  CostToGo next;
  std::vector<ByStock> next_if_sure;
  ByStock variances;
  // By the stock at the start of the period: what it costs that the order may be late.
  std::optional<ByStock> delay_costs;
};

}  // namespace capstock
