// The item plan as the first release that had one stored it, in the sections ITEM and item.
#pragma once

#include "engine/item/grids.h"
#include "engine/item/item_plan.h"

namespace capstock {

// Reads such a plan with read(field) for each field. Its cost-to-go knew no stock of cores, so it
// is passed over, and is worked out again whenever it is needed. Returns whether the plan is valid.
template <typename Read>
bool ReadFirstPlan(ItemPlan& plan, Read& read) {
  struct Period {
    ItemPlan::Period demand;
    float returns;
  };
  std::vector<Period> periods;
  std::array<double, 4> fixed_blend;  // How the night had shared out the cores.
  std::vector<ByStock> cost_to_go;
  const auto each = [&read](auto&... fields) { (read(fields), ...); };
  each(plan.span, plan.first_period, periods, plan.repeats, plan.ends, plan.unit);
  for (Process* one : {&plan.manufacture, &plan.remanufacture}) {
    each(one->lead_time, one->unit_cost, one->carbon_cost, one->setup_cost, one->emissions,
         one->min_lot, one->lot_multiple, one->capacity, one->unit_hours, one->setup_hours,
         one->resource, one->overtime_cost, one->hours);
  }
  ItemPlan::Cores& cores = plan.cores;
  each(plan.remanufacture.yield, cores.code, fixed_blend, cores.holding_cost, cores.disposal_cost,
       cores.capacity, cores.min_share);
  each(plan.holding_cost, plan.lost_sale_cost, plan.backlog_cost, plan.max_backlog,
       plan.stock_capacity, plan.mean_stock, plan.has_service_target);
  each(plan.stocks, cost_to_go, plan.lookahead);

  plan.method = 1;
  for (const auto& [demand, returns] : periods) {
    plan.periods.push_back(demand);
    if (cores.capacity > 0) cores.periods.push_back({returns, returns, returns});
  }
  if (!plan.Valid()) return false;
  SetGrids(plan);
  return plan.Valid();
}

}  // namespace capstock
