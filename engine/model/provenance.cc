#include "engine/model/provenance.h"

#include <algorithm>

#include "engine/base/status.h"
#include "engine/model/plan_of_model.h"

namespace capstock {

absl::StatusOr<v1::Provenance> ProvenanceOf(const Policy& policy) {
  v1::Provenance provenance;
  if (provenance.ParseFromArray(policy.provenance().data(),
                                static_cast<int>(policy.provenance().size())))
    return provenance;
  return absl::DataLossError("the policy's provenance is damaged");
}

// A unit that waits is not met from stock either, so it bears its part of the penalty.
v1::RecoveryModel WithLostSaleCost(v1::RecoveryModel model, double cost) {
  v1::ServiceableStock& stock = *model.mutable_serviceable();
  const double unit = std::max(model.manufacture().unit_cost(), stock.lost_sale_cost());
  if (stock.max_backlog() > 0)
    stock.set_backlog_cost(stock.backlog_cost() + std::max(cost - unit, 0.0));
  stock.set_lost_sale_cost(cost);
  stock.clear_fill_rate();
  return model;
}

v1::RecoveryModel AsPriced(const v1::RecoveryModel& model, const v1::SolveResult& result) {
  return result.has_implied_lost_sale_cost()
             ? WithLostSaleCost(model, result.implied_lost_sale_cost())
             : model;
}

ItemPlan PlanAsSolved(const v1::RecoveryModel& model, const v1::SolveResult& result) {
  ItemPlan plan = PlanOf(AsPriced(model, result));
  plan.has_service_target = model.serviceable().has_fill_rate();
  plan.mean_stock = std::max(result.mean_stocks().serviceable(), 0.0) * plan.unit;
  AddCostToGo(model, plan);
  return plan;
}

absl::StatusOr<Policy> WithItemPlan(const Policy& policy) {
  if (policy.plan() != nullptr) return policy;
  ASSIGN_OR_RETURN(const v1::Provenance origin, ProvenanceOf(policy));
  if (!origin.model().has_recovery() || !CanHavePlan(origin.model().recovery()))
    return Invalid("its policy needs more than a stock and a date; ask `capstock decide`");
  return policy.WithPlan(PlanAsSolved(origin.model().recovery(), origin.result()));
}

}  // namespace capstock
