// Compiles a plant's item. Its order curve decides, and its table or its tree is written from that.

#include <algorithm>
#include <utility>

#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/model/plan_of_model.h"
#include "offline/compile/compiler/item_table.h"
#include "offline/compile/compiler/job.h"
#include "offline/compile/trees/item_tree.h"
#include "offline/solve/item/service_margin.h"
#include "offline/solve/recovery/dynamics.h"

namespace capstock {
namespace {

// In the model's units.
Flows FlowsOf(const ItemPlan& plan, const Dynamics& dynamics, const ItemFlows& item) {
  using enum Flow;
  const double output = plan.Output(item.started);
  Flows flows;
  flows[kManufactured] = item.started.manufacture;
  flows[kRemanufactured] = item.started.remanufacture;
  flows[kScrappedCores] = item.started.remanufacture * (1 - plan.remanufacture.yield);
  flows[kDemand] = item.demand;
  flows[kLost] = item.lost;
  flows[kBacklog] = item.waiting;
  flows[kHeld] = flows[kServiceable] = item.held + (plan.ShortestLeadTime() > 0 ? output : 0);
  flows[kStockChange] = output - item.demand + item.lost;
  flows[kReturns] = item.started.remanufacture;
  // A shared stock of cores is no one item's.
  if (plan.cores.code.empty()) {
    flows[kReturned] = item.cores;
    flows[kDisposed] = item.disposed;
    flows[kReturns] += item.disposed;
  }
  for (double& flow : flows.values) flow /= plan.unit;
  flows[kManufactureRuns] = item.runs.manufacture;
  flows[kRemanufactureRuns] = item.runs.remanufacture;
  flows[kEmissions] = plan.manufacture.emissions * item.started.manufacture +
                      plan.remanufacture.emissions * item.started.remanufacture;
  if (dynamics.rules.scheme == Scheme::kPayAsEmitted) {
    flows[kBought] = flows[kEmissions];
    flows[kPaid] = flows[kEmissions] * dynamics.prices[dynamics.start.price_level].buy;
  }
  return flows;
}

// Sets the costs of a shortage in `plan` and in `model`, and returns what the item then does.
ItemFlows PriceTarget(v1::RecoveryModel& model, ItemPlan& plan, v1::SolveResult& result) {
  const double target = model.serviceable().fill_rate();
  const ServiceMargin found = MeetServiceTarget(target, plan, model.start().price_level());
  result.set_implied_lost_sale_cost(plan.lost_sale_cost * plan.unit);
  model.mutable_serviceable()->set_lost_sale_cost(result.implied_lost_sale_cost());
  model.mutable_serviceable()->set_backlog_cost(plan.backlog_cost * plan.unit);
  if (!found.reached) {
    result.add_warnings(absl::StrCat(
        "a fill rate of ", Percent(target), " is out of reach, and ",
        Percent(1 - found.flows.ShortShare()),
        " is planned for; more would need more capacity, or over half a year's stock"));
  }
  return found.flows;
}

}  // namespace

absl::StatusOr<Solved> RunOnCurve(const Job& job) {
  v1::RecoveryModel model = job.model.recovery();
  ItemPlan plan = PlanOf(model);
  plan.wrote_table = true;
  Solved solved = {.solver = "backward induction on the projected stock and the cores"};
  v1::SolveResult& result = solved.result;
  ItemFlows year;
  if (plan.has_service_target) {
    year = PriceTarget(model, plan, result);
    AddCostToGo(model, plan);
  } else {
    // One pass gives both the cost-to-go and what the item does in a year.
    std::vector<SolvedStep> steps;
    AddCostToGo(model, plan, &steps);
    year = FlowsOfYear(plan, steps);
  }
  // Only its costs and its rules are needed, and those are quicker to have without the forecast.
  v1::RecoveryModel undated = model;
  undated.clear_forecast();
  const Dynamics dynamics(undated);
  const Flows flows = FlowsOf(plan, dynamics, year);
  ReportFlows(dynamics, flows, result);
  result.set_cost(dynamics.Cost(flows));
  result.set_lower_bound(result.cost() - result.avoidable_cost());
  result.set_upper_bound(1e100);
  result.set_method("curve");
  result.set_method_reason("it is an item of a plant");
  result.set_stop_reason(v1::STOP_REASON_SEARCH_ENDED);
  if (!job.want_policy && !job.options.has_tree()) return solved;

  plan.mean_stock = flows[Flow::kServiceable] * plan.unit;
  PolicyParts& parts = solved.parts.emplace(PolicyParts{.rules = dynamics.rules});
  WriteItemTable(model, parts.plan.emplace(std::move(plan)), job.options, parts);
  result.set_states(1);
  for (const Axis& axis : parts.axes) result.set_states(result.states() * axis.count);
  if (!job.options.has_tree()) return solved;
  ASSIGN_OR_RETURN(const Policy table, OpenDraft(parts));
  ASSIGN_OR_RETURN(GrownTree grown,
                   GrowItemTree(table, Dynamics(model), result, job.options.tree(), job.monitor));
  *result.mutable_tree() = grown.result;
  parts.tree = std::move(grown.tree);
  return solved;
}

}  // namespace capstock
