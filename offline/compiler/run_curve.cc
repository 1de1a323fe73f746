// Compiles an item that decides by its order curve, and so has no table. That is how an item with
// shared limits is solved, and one that the table's grid does not suit.

#include <algorithm>
#include <cmath>

#include "offline/compiler/job.h"
#include "offline/dp/mdp/lead_time.h"
#include "offline/item/item_program.h"
#include "offline/item/plan_of_model.h"
#include "offline/recovery/dynamics.h"

namespace capstock {
namespace {

// The points at which maps, exports and comparisons ask such a policy.
constexpr uint32_t kStocksShown = 48;
constexpr uint32_t kCoresShown = 9;

// Per period and in the model's units, over the periods of a run.
Flows MeanFlows(const ItemPlan& plan, const Dynamics& dynamics,
                std::span<const ItemProgram::Period> run) {
  using enum Flow;
  Flows total;
  double periods = 0;
  for (const ItemProgram::Period& period : run) {
    if (period.demand == 0 && periods == 0) continue;
    total[kManufactured] += period.units * (1 - period.remade_share);
    total[kRemanufactured] += period.units * period.remade_share / plan.yield;
    total[kManufactureRuns] += period.runs * (1 - period.remade_share) * plan.unit;
    total[kRemanufactureRuns] += period.runs * period.remade_share * plan.unit;
    total[kDemand] += period.demand;
    total[kLost] += period.lost;
    total[kBacklog] += period.waiting;
    total[kHeld] += period.held + (plan.LeadTime() > 0 ? period.units : 0);
    total[kStockChange] += period.units - period.demand + period.lost;
    ++periods;
  }
  Flows flows;
  flows.Add(total, 1 / (std::max(periods, 1.0) * plan.unit));
  flows[kServiceable] = flows[kHeld];
  flows[kReturns] = flows[kRemanufactured];
  flows[kScrappedCores] = flows[kRemanufactured] * (1 - plan.yield);
  flows[kEmissions] = plan.unit * (plan.manufacture.emissions * flows[kManufactured] +
                                   plan.remanufacture.emissions * flows[kRemanufactured]);
  if (dynamics.rules.scheme == Scheme::kPayAsEmitted) {
    flows[kBought] = flows[kEmissions];
    flows[kPaid] = flows[kEmissions] * dynamics.prices[dynamics.start.price_level].buy;
  }
  return flows;
}

// In the model's units, from `low` to at least `high`. No value lies beyond it.
Axis ShownAxis(Input input, Lookup lookup, double low, double high, uint32_t most_points) {
  low = std::floor(std::max<double>(low, -kMaxQuantity / 4.0));
  const double width = std::clamp<double>(high - low, 1, kMaxQuantity / 4.0);
  const double step = std::ceil(width / (most_points - 1));
  return {.input = input,
          .lookup = lookup,
          .count = static_cast<uint32_t>(std::ceil(width / step)) + 1,
          .origin = ToFixed(low),
          .step = ToFixed(step),
          .limit = kMaxFixed};
}

std::vector<Axis> ShownAxes(const ItemPlan& plan, int periods,
                            std::span<const ItemProgram::Period> run) {
  const int lead_time = plan.LeadTime();
  double highest = 0;
  for (int t = 0; t < std::min<int>(periods + lead_time, std::ssize(run)); ++t) {
    const int placed = std::max(t - lead_time, 0);
    highest = std::max(highest, run[t].highest_ordering + plan.TotalDemand(placed, lead_time));
  }
  std::vector<Axis> axes = {CalendarAxis(plan.span, plan.first_period, periods)};
  if (lead_time > 1) axes.push_back({.input = Input::kOnOrder, .lookup = Lookup::kAdded});
  axes.push_back(ShownAxis(Input::kServiceable, Lookup::kNearest, plan.stocks[0] / plan.unit,
                           1.25 * highest / plan.unit, kStocksShown));
  if (plan.cores.capacity > 0) {
    const double lot = plan.UsualLot(plan.remanufacture, plan.In(lead_time).demand) / plan.yield;
    axes.push_back(ShownAxis(Input::kReturned, Lookup::kDown, 0,
                             (plan.cores.reserve + 2 * lot) / plan.unit, kCoresShown));
  }
  return axes;
}

}  // namespace

Solved RunOnCurve(const Job& job) {
  v1::RecoveryModel model = job.model.recovery();
  ItemPlan plan = PlanOf(model);
  Solved solved = {.solver = "backward induction on the projected stock"};
  v1::SolveResult& result = solved.result;
  if (plan.has_service_target) {
    if (model.item().has_margin()) {
      SetMargin(ItemPlan(plan), model.item().margin(), plan);
    } else {
      FindMargin(model.serviceable().fill_rate(), plan);
    }
    result.set_implied_lost_sale_cost(plan.lost_sale_cost * plan.unit);
    model.mutable_serviceable()->set_lost_sale_cost(result.implied_lost_sale_cost());
    model.mutable_serviceable()->set_backlog_cost(plan.backlog_cost * plan.unit);
  }
  const Dynamics dynamics(model);
  ItemProgram program(plan, std::nullopt, std::min(PeriodsPerYear(plan.span), 182));
  const std::vector<ItemProgram::Period>& run = program.Run();
  const Flows flows = MeanFlows(plan, dynamics, run);
  ReportFlows(dynamics, flows, result);
  result.set_cost(dynamics.Cost(flows));
  result.set_lower_bound(result.cost() - result.avoidable_cost());
  result.set_upper_bound(1e100);
  result.set_method("curve");
  result.set_stop_reason(v1::STOP_REASON_SEARCH_ENDED);
  result.set_states(kStockPoints * dynamics.periods);
  if (job.options.has_tree())
    result.add_warnings("a policy that decides by its order curve is not kept as a tree");

  plan.mean_stock = flows[Flow::kServiceable] * plan.unit;
  AddCostToGo(model, plan);
  PolicyParts& parts = solved.parts.emplace(
      PolicyParts{.axes = ShownAxes(plan, dynamics.periods, run), .rules = dynamics.rules});
  if (plan.LeadTime() > 1 && plan.LeadTime() == dynamics.lead_time)
    parts.pipeline = dp::PipelineOf(dynamics);  // For the exports.
  parts.plan = std::move(plan);
  return solved;
}

}  // namespace capstock
