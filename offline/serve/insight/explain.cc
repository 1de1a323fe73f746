#include "offline/serve/insight/explain.h"

#include <algorithm>
#include <cmath>

#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/model/plan_of_model.h"
#include "engine/model/provenance.h"
#include "offline/compile/compiler/compile.h"
#include "offline/compile/compiler/job.h"
#include "offline/compile/compiler/service_target.h"
#include "offline/compile/trees/trees.h"
#include "offline/compile/writer/recovery_policy.h"
#include "offline/serve/insight/account_reasons.h"
#include "offline/serve/insight/explain_item.h"
#include "offline/serve/insight/simple_rules.h"

namespace capstock {
namespace {

constexpr uint32_t kDefaultLeaves = 16;

absl::StatusOr<v1::SimpleRule> PriceIgnoringCarbon(v1::Model model, const v1::SolveOptions& options,
                                                   const PolicyEvaluator& evaluator) {
  v1::RecoveryModel& recovery = *model.mutable_recovery();
  recovery.clear_carbon();
  recovery.mutable_start()->clear_allowances();
  recovery.mutable_start()->clear_last_emissions();
  recovery.mutable_start()->clear_price_level();
  v1::SolveOptions plain = options;
  plain.clear_tree();
  ASSIGN_OR_RETURN(const Compiled blind, Compile(model, plain));
  const Dynamics& dynamics = *evaluator.mdp().dynamics;
  ASSIGN_OR_RETURN(
      v1::SimpleRule rule, PriceRule(evaluator, [&](int64_t period, const PlantState& state) {
        return dynamics.rules.Repair(Ask(blind.policy, dynamics, period, state), state.holdings());
      }));
  rule.set_family("ignoring_carbon");
  rule.set_words(
      "Decide as if emissions were free, and buy only the allowances needed; where they run out, "
      "make less.");
  return rule;
}

std::vector<std::pair<const char*, Action>> Neighbours(const dp::Mdp& mdp, const Action& best) {
  const Rules& rules = mdp.dynamics->rules;
  const dp::Grid& grid = mdp.grid;
  const auto [make, remake, trade] = best;
  const int64_t more_made =
      std::min(rules.manufacture.AtLeast(make + grid.manufacture.step), kMaxQuantity);
  const int64_t less_made =
      rules.manufacture.AtMost(std::max<int64_t>(make - grid.manufacture.step, 0));
  const int64_t more_remade =
      std::min(rules.remanufacture.AtLeast(remake + grid.remanufacture.step), kMaxQuantity);
  const int64_t less_remade =
      rules.remanufacture.AtMost(std::max<int64_t>(remake - grid.remanufacture.step, 0));
  const Fixed lot = CeilDiv(grid.trade_step, rules.lot) * rules.lot;
  return {{"", best},
          {"make more", {more_made, remake, trade}},
          {"make less", {less_made, remake, trade}},
          {"remake more", {make, more_remade, trade}},
          {"remake less", {make, less_remade, trade}},
          {"remake instead of making",
           {std::max<int64_t>(make + remake - more_remade, 0), more_remade, trade}},
          {"make instead of remaking",
           {std::min(make + remake - less_remade, kMaxQuantity), less_remade, trade}},
          {"keep more allowances", {make, remake, std::min(trade + lot, kMaxFixed)}},
          {"keep fewer allowances", {make, remake, std::max(trade - lot, -kMaxFixed)}},
          {"do as little as possible", {}}};
}

absl::Status ExplainState(const PolicyEvaluator& evaluator, const Policy& tree, const State& inputs,
                          v1::Explanation& explanation) {
  std::vector<std::string> path;
  RETURN_IF_ERROR(tree.Decide(inputs, OffGrid::kClamp, &path).status());
  explanation.mutable_path()->Add(path.begin(), path.end());
  const dp::Mdp& mdp = evaluator.mdp();
  const Dynamics& dynamics = *mdp.dynamics;
  ASSIGN_OR_RETURN(const uint32_t cell, tree.PointOf(inputs));
  const PolicyEvaluator::Cell at = evaluator.CellAt(cell);
  GridPoint point = GridPointOf(dynamics, at.period, at.state);
  point[Input::kLastEmissions] = at.state.last_emissions;
  for (const Axis& axis : tree.axes())
    (*explanation.mutable_state())[std::string(Name(axis.input))] = Tidy(
        ToDouble(point[axis.input]) * (axis.input <= Input::kReturned ? tree.rules()->unit : 1));

  std::vector<Action> seen;
  for (const auto& [change, asked] : Neighbours(mdp, at.best)) {
    const Action action = dynamics.rules.Repair(asked, at.state.holdings());
    const bool as_asked = asked == Action() || (action.manufacture == asked.manufacture &&
                                                action.remanufacture == asked.remanufacture);
    if (!as_asked || std::ranges::count(seen, action) > 0) continue;
    seen.push_back(action);
    const Flows flows = dynamics.Act(action, at.state.price_level);
    v1::Explanation::Option& option = *explanation.add_options();
    option.set_change(change);
    option.set_manufacture(flows[Flow::kManufactured]);
    option.set_remanufacture(flows[Flow::kRemanufactured]);
    option.set_buy(flows[Flow::kBought]);
    option.set_sell(flows[Flow::kSold]);
    option.set_cost_now(dynamics.Cost(flows));
    option.set_extra_cost(evaluator.ActionValue(at.period, at.position, action) -
                          evaluator.ActionValue(at.period, at.position, at.best));
  }
  SortOptions(explanation);
  return absl::OkStatus();
}

// A simple rule is followed for ever. Over an item's few decided periods it could live off the
// opening stock, so it is fitted and priced as if demand stayed what it is in the middle of them.
v1::Model AsIfSteady(v1::Model model) {
  v1::RecoveryModel& recovery = *model.mutable_recovery();
  const v1::Forecast forecast = recovery.forecast();
  const int middle = std::min<int>(forecast.decided_periods() / 2, forecast.demand_size() - 1);
  const ItemPlan plan = PlanOf(recovery);
  recovery.clear_forecast();
  const double unit = recovery.item().unit();
  // The exact solver knows no new units that fail, so it pays for those in the good ones.
  if (recovery.item().has_manufacture_yield()) {
    v1::Process& make = *recovery.mutable_manufacture();
    make.set_unit_cost(make.unit_cost() / recovery.item().manufacture_yield());
  }
  recovery.mutable_item()->Clear();
  if (unit > 0) recovery.mutable_item()->set_unit(unit);
  *recovery.mutable_demand() = forecast.demand(middle);
  // A simple rule knows no parents, so to it a component's needs are sales at their margin.
  if (const double mean = plan.In(middle).demand / plan.unit; plan.IsComponent() && mean > 0) {
    recovery.clear_demand();
    auto& demand = *recovery.mutable_demand()->mutable_negative_binomial();
    demand.set_mean(mean);
    demand.set_sd(
        std::max(std::sqrt(plan.In(middle).variance) / plan.unit, 1.01 * std::sqrt(mean)));
    recovery.mutable_serviceable()->set_lost_sale_cost(plan.lost_sale_cost * plan.unit);
  }
  if (!forecast.returns().empty()) *recovery.mutable_returns() = forecast.returns(middle);
  return model;
}

absl::Status AddSimpleRules(const v1::Model& model, const v1::SolveOptions& options,
                            const Questions& questions, const Progress& progress,
                            v1::Explanation& explanation) {
  v1::Model priced = model;
  *priced.mutable_recovery() = AsPriced(model.recovery(), explanation.result());
  Questions for_ever = questions;
  for_ever.tree = false;
  for_ever.state.reset();
  ASSIGN_OR_RETURN(v1::Explanation steady,
                   Explain(AsIfSteady(priced), options, for_ever, progress));
  explanation.mutable_rules()->Swap(steady.mutable_rules());
  if (steady.has_ignoring_carbon())
    *explanation.mutable_ignoring_carbon() = steady.ignoring_carbon();
  v1::SolveResult& result = *explanation.mutable_result();
  if (const Dynamics dynamics(model.recovery()); dynamics.HasTwoLeadTimes()) {
    result.add_warnings(absl::StrCat("its simple rules take both processes to have a lead time of ",
                                     dynamics.lead_time));
  }
  if (model.recovery().item().has_needs())
    result.add_warnings("its simple rules take its parents' usual needs as sales that come evenly");
  if (SharesLimits(model.recovery()))
    result.add_warnings("its simple rules take it to have its hours and its cores to itself");
  return absl::OkStatus();
}

absl::StatusOr<v1::Explanation> ExplainAccount(const v1::Model& model,
                                               const v1::SolveOptions& options,
                                               const Questions& questions) {
  if (!questions.only_family.empty() || (options.has_tree() && questions.tree))
    return Invalid("an account has no tree, and no simple rules");
  ASSIGN_OR_RETURN(const Compiled compiled, Compile(model, options));
  ASSIGN_OR_RETURN(const std::vector<std::string> reasons,
                   AccountReasons(compiled.policy, model.account(), questions.state));
  v1::Explanation explanation;
  *explanation.mutable_result() = compiled.result;
  explanation.mutable_reasons()->Add(reasons.begin(), reasons.end());
  return explanation;
}

}  // namespace

absl::StatusOr<v1::Explanation> Explain(const v1::Model& model, const v1::SolveOptions& options,
                                        const Questions& questions, const Progress& progress) {
  if (model.has_account()) return ExplainAccount(model, options, questions);
  if (!model.has_recovery())
    return Invalid(
        "this is for a recovery model or an account; `capstock solve` shows all there is to the "
        "others");
  ASSIGN_OR_RETURN(v1::SolveOptions full, CheckedOptions(model, options));
  full.set_method(v1::METHOD_EXACT);
  if (!full.has_tree()) full.mutable_tree()->set_leaves(kDefaultLeaves);
  const Monitor monitor(full.time_limit_seconds(), progress);
  v1::Explanation explanation;
  if (IsPlantItem(model.recovery())) {
    ASSIGN_OR_RETURN(explanation, ExplainItem(model, full, questions, progress));
    if (questions.rules || questions.ignoring_carbon)
      RETURN_IF_ERROR(AddSimpleRules(model, options, questions, progress, explanation));
    return explanation;
  }
  if (questions.state && model.recovery().has_forecast()) {
    v1::SolveOptions as_table = options;
    as_table.clear_tree();
    ASSIGN_OR_RETURN(const Compiled served, Compile(model, as_table));
    RETURN_IF_ERROR(AddOrderReason(served.policy, *questions.state, explanation));
    *explanation.mutable_result() = served.result;
    // A table of choices would be another policy's, and contradict the order.
    if (served.policy.quick_process()) return explanation;
  }
  v1::Model priced = model;
  ASSIGN_OR_RETURN(PricedModel target, PriceServiceTarget(model.recovery(), full, monitor));
  *priced.mutable_recovery() = std::move(target.model);
  const Dynamics dynamics(priced.recovery());
  ASSIGN_OR_RETURN(const dp::RecoverySolution solution, dp::SolveRecovery(dynamics, full, monitor));
  v1::SolveResult& result = *explanation.mutable_result() = solution.result;
  result.set_name(model.name());
  *result.mutable_options() = full;
  if (dynamics.HasTwoLeadTimes()) {
    result.add_warnings(absl::StrCat("this takes both processes to have a lead time of ",
                                     dynamics.lead_time,
                                     ", so the orders that are served differ from these"));
  }
  const double unit = model.recovery().item().unit();
  if (unit > 0)
    result.add_warnings(
        absl::StrCat("its tree and its choices are counted in steps of ", NumberText(unit)));
  RETURN_IF_ERROR(CheckConverged(result));
  ASSIGN_OR_RETURN(const PolicyEvaluator evaluator, PolicyEvaluator::Of(solution, monitor));

  if (questions.tree || questions.state) {
    ASSIGN_OR_RETURN(GrownTree grown, GrowTree(evaluator, full.tree()));
    *explanation.mutable_tree() = grown.result;
    for (std::string& line : TreeLines(grown.tree, dynamics.rules))
      explanation.add_tree_lines(std::move(line));
    PolicyParts parts = FrameOf(solution.mdp);
    parts.name = model.name();
    parts.tree = std::move(grown.tree);
    // With its plan, it nets a position as the policy that is served does.
    if (CanHavePlan(model.recovery())) parts.plan = PlanAsSolved(priced.recovery(), result);
    ASSIGN_OR_RETURN(const Policy tree, OpenDraft(parts));
    if (questions.state) {
      RETURN_IF_ERROR(ExplainState(evaluator, tree, *questions.state, explanation));
    }
  }
  if (questions.rules) {
    ASSIGN_OR_RETURN(const std::vector<v1::SimpleRule> rules,
                     FitSimpleRules(evaluator, questions.only_family, unit > 0 ? unit : 1));
    explanation.mutable_rules()->Add(rules.begin(), rules.end());
  }
  if (questions.ignoring_carbon && model.recovery().has_carbon()) {
    ASSIGN_OR_RETURN(*explanation.mutable_ignoring_carbon(),
                     PriceIgnoringCarbon(priced, full, evaluator));
  }
  return explanation;
}

}  // namespace capstock
