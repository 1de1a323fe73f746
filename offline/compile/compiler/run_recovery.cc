#include <algorithm>

#include "absl/strings/str_format.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/model/plan_of_model.h"
#include "engine/model/provenance.h"
#include "offline/compile/compiler/compile.h"
#include "offline/compile/compiler/job.h"
#include "offline/compile/compiler/service_target.h"
#include "offline/compile/compiler/two_lead_times.h"
#include "offline/compile/trees/trees.h"
#include "offline/compile/writer/recovery_policy.h"
#include "offline/solve/dp/evaluation/markov_chain.h"
#include "offline/solve/dp/evaluation/policy_values.h"
#include "offline/solve/genetic/evolve.h"
#include "offline/solve/recovery/avoidable.h"

namespace capstock {
namespace {

void ReportSimulated(const Job& job, const Dynamics& dynamics, Controller controller,
                     v1::SolveResult& result) {
  const Simulated simulated = Simulate(dynamics, controller, job.options.simulated_periods());
  SetSimulatedCost(simulated.cost, simulated.margin, simulated.periods, result);
  ReportFlows(dynamics, simulated.flows, result);
}

absl::Status SimulateServed(const Job& job, const Dynamics& dynamics, PolicyParts& parts,
                            v1::SolveResult& result) {
  ASSIGN_OR_RETURN(const Policy policy, OpenDraft(parts));
  const auto served = [&](int64_t period, const PlantState& state) {
    return Ask(policy, dynamics, period, state);
  };
  ReportSimulated(job, dynamics, served, result);
  return absl::OkStatus();
}

absl::Status CompileTable(const dp::RecoverySolution& solution, Solved& solved) {
  ASSIGN_OR_RETURN(const Policy policy, OpenDraft(solved.parts.emplace(RecoveryParts(solution))));
  return VerifyServed(policy, solution);
}

// The figures become the tree's, and the bounds stay the optimum's.
absl::Status CompileTree(const Job& job, const dp::RecoverySolution& solution, Solved& solved) {
  const Dynamics& dynamics = *solution.mdp.dynamics;
  ASSIGN_OR_RETURN(const PolicyEvaluator evaluator, PolicyEvaluator::Of(solution, job.monitor));
  ASSIGN_OR_RETURN(GrownTree grown, GrowTree(evaluator, job.options.tree()));
  v1::SolveResult& result = solved.result;
  *result.mutable_tree() = grown.result;
  PolicyParts& parts = solved.parts.emplace(FrameOf(solution.mdp));
  parts.tree = std::move(grown.tree);
  if (dynamics.forecast) {  // The figures are those of the long run, for which there is no tree.
    result.set_exact(result.exact() && grown.result.extra_share() <= job.options.tolerance());
    return absl::OkStatus();
  }
  if (!result.exact()) return SimulateServed(job, dynamics, parts, result);
  ASSIGN_OR_RETURN(const Policy policy, OpenDraft(parts));
  ASSIGN_OR_RETURN(const Flows served,
                   evaluator.Evaluate([&](int64_t period, const PlantState& state) {
                     return Ask(policy, dynamics, period, state);
                   }));
  result.set_cost(dynamics.Cost(served));
  ReportFlows(dynamics, served, result);
  const double margin = 2 * job.options.tolerance() * std::max(std::abs(result.cost()), 1.0);
  if (std::abs(result.cost() - solution.result.cost() - grown.result.extra_cost()) >
      margin + 1e-6) {
    return absl::InternalError(
        "the compiled tree does not cost what the grown one does; please report this model");
  }
  result.set_exact(result.cost() <= result.upper_bound());
  return absl::OkStatus();
}

// What following job.warm is worth in today's model, whose grid and limits may be others.
dp::Buffer WarmValues(const Job& job, const dp::Mdp& mdp) {
  const Dynamics& dynamics = *mdp.dynamics;
  const dp::RecoverySolution followed = Follow(mdp, [&](int64_t period, const PlantState& state) {
    Action action = Ask(*job.warm, dynamics, period, state);
    action.manufacture = std::min(action.manufacture, mdp.grid.manufacture.most);
    return dynamics.rules.Repair(action, state.holdings());
  });
  return dp::ApproximatePolicyValues(followed.mdp, followed.choices, job.monitor);
}

absl::StatusOr<Solved> RunDynamicProgram(const Job& job, const Dynamics& dynamics,
                                         HeadStart start = {}) {
  if (dynamics.HasTwoLeadTimes())
    return SolveTwoLeadTimes(dynamics, job.options, /*want_policy=*/true, job.monitor, start);
  const dp::InitialValues warm = [&job](const dp::Mdp& mdp) { return WarmValues(job, mdp); };
  ASSIGN_OR_RETURN(const dp::RecoverySolution solution,
                   dp::SolveRecovery(dynamics, job.options, job.monitor,
                                     job.warm != nullptr ? warm : start.slow.AsGuess()));
  Solved solved = {.result = solution.result,
                   .solver = dynamics.horizon > 0 ? "backward induction"
                             : dynamics.forecast  ? "policy iteration, then backward induction"
                                                  : "policy iteration"};
  DescribeAxes(AxesOf(solution.mdp), dynamics.rules, solved.result);
  if (solution.choices.empty()) return solved;
  job.monitor.Report([] { return "compiling the policy"; });
  if (job.options.has_tree()) {
    RETURN_IF_ERROR(CompileTree(job, solution, solved));
  } else if (!solution.result.exact() && !dynamics.forecast) {
    RETURN_IF_ERROR(SimulateServed(job, dynamics, solved.parts.emplace(RecoveryParts(solution)),
                                   solved.result));
  } else if (job.want_policy) {
    RETURN_IF_ERROR(CompileTable(solution, solved));
  }
  return solved;
}

// Each unit of demand beyond the opening stock and the closing backlog is made or lost.
double CostFloor(const Dynamics& dynamics) {
  double units = -static_cast<double>(dynamics.start.serviceable + dynamics.max_backlog);
  for (int period = 0; period < dynamics.horizon; ++period) units += dynamics.Demand(period).mean();
  double rate = std::min(dynamics.rates[Flow::kManufactured], dynamics.rates[Flow::kLost]);
  if (dynamics.rules.remanufacture.capacity > 0)
    rate = std::min(rate, dynamics.rates[Flow::kRemanufactured]);
  const double sales = dynamics.horizon * ToDouble(dynamics.rules.sell_limit) *
                       std::ranges::max(dynamics.prices, {}, &Price::sell).sell;
  return rate * std::max(units, 0.0) - sales;
}

// The exact figures of `solution`, which is on an exact grid.
absl::Status EvaluateExactly(const Job& job, const dp::RecoverySolution& solution, Solved& solved) {
  const dp::Mdp& mdp = solution.mdp;
  const std::optional<dp::ChainFlows> outcome =
      dp::MarkovChain(mdp, solution.choices).Evaluate(job.monitor);
  if (!outcome) {
    solved = OutOfTime();
    return absl::OkStatus();
  }
  solved.result.set_cost(mdp.Cost(outcome->flows));
  ReportFlows(*mdp.dynamics, outcome->flows, solved.result);
  return job.want_policy ? CompileTable(solution, solved) : absl::OkStatus();
}

absl::StatusOr<Solved> RunGenetic(const Job& job, const Dynamics& dynamics) {
  // There are no sweeps, so only the number of states limits the grid.
  const dp::GridBudget budget = {static_cast<double>(job.options.max_states()), 1e300, 1e300};
  const bool fits = dp::FitsExactly(dynamics, dp::FullReach(dynamics), budget);
  const dp::Reach reach = fits ? dp::FullReach(dynamics) : dp::LikelyReach(dynamics);
  const absl::StatusOr<dp::Grid> grid = dp::ChooseGrid(dynamics, reach, budget);
  if (job.want_policy) RETURN_IF_ERROR(grid.status());

  const Encoding encoding(dynamics, dp::FinestGrid(dynamics, reach, /*exact=*/false),
                          job.options.chromosome());
  const std::optional<Evolved> evolved =
      Evolve(dynamics, encoding, std::max(job.options.seed(), 1U), job.monitor);
  if (!evolved) return OutOfTime();
  const auto winner = [&](int64_t period, const PlantState& state) {
    return encoding.Decide(evolved->genes, period, state);
  };

  Solved solved = {.solver = "genetic algorithm"};
  v1::SolveResult& result = solved.result;
  result.set_method("ga");
  result.set_stop_reason(v1::STOP_REASON_SEARCH_ENDED);
  result.set_generations(evolved->generations);
  result.set_horizon(dynamics.horizon);
  if (fits && grid.ok() && grid->exact) {
    result.set_states(static_cast<uint32_t>(grid->States() * dynamics.periods));
    RETURN_IF_ERROR(EvaluateExactly(job, Follow(dp::Mdp(dynamics, *grid), winner), solved));
    if (!result.has_cost()) return solved;
  } else if (job.want_policy) {
    result.set_states(static_cast<uint32_t>(grid->States() * dynamics.periods));
    PolicyParts& parts =
        solved.parts.emplace(RecoveryParts(Follow(dp::Mdp(dynamics, *grid), winner)));
    parts.pipeline.reset();  // Its rule was bred on the plain inventory position.
    RETURN_IF_ERROR(SimulateServed(job, dynamics, parts, result));
  } else {
    ReportSimulated(job, dynamics, winner, result);
  }
  result.set_lower_bound(CostFloor(dynamics));
  result.set_upper_bound(result.has_simulation() ? result.simulation().cost_high() : result.cost());
  return solved;
}

// For a horizon that is too large to solve exactly. Neither method is always the better.
absl::StatusOr<Solved> RunBoth(const Job& job, const Dynamics& dynamics) {
  absl::StatusOr<Solved> coarse = RunDynamicProgram(job, dynamics);
  if (coarse.ok() && (coarse->result.exact() || !coarse->result.has_cost())) return coarse;
  ASSIGN_OR_RETURN(Solved genetic, RunGenetic(job, dynamics));
  if (!coarse.ok()) {
    genetic.result.set_method_reason("no grid fits within the limits");
    return genetic;
  }
  if (!genetic.result.has_cost()) return coarse;
  const std::string reason = absl::StrFormat(
      "the exact grid does not fit; a coarse one costs %.6g, and the genetic algorithm's rule %.6g",
      coarse->result.cost(), genetic.result.cost());
  Solved& cheaper = genetic.result.cost() < coarse->result.cost() ? genetic : *coarse;
  cheaper.result.set_method_reason(reason);
  return std::move(cheaper);
}

void WarnOfWaste(const Dynamics& dynamics, v1::SolveResult& result) {
  const v1::Quantities& units = result.quantities();
  const double output = units.manufactured() + units.remanufactured() - units.scrapped_cores();
  const double wasted = units.scrapped() - units.scrapped_cores();
  if (wasted <= 0.01 * output + 1e-6 || dynamics.serviceable_capacity == kMaxQuantity) return;
  result.add_warnings(absl::StrCat(
      Percent(wasted / output), " of the output is scrapped, for lack of room beyond ",
      dynamics.serviceable_capacity, " units; raise that capacity, or make smaller lots"));
}

void WarnOfForcedRemaking(const Dynamics& dynamics, v1::SolveResult& result) {
  const double loss = ForcedRemakingLoss(dynamics);
  if (loss == 0 || result.quantities().remanufactured() < 1e-6) return;
  result.add_warnings(absl::StrCat(
      "each core is remade at a loss of ", Money(loss),
      ", only because it would be held for ever; give the returned stock a capacity, beyond which "
      "cores are disposed of"));
}

absl::StatusOr<Solved> RunOnGrid(const Job& job) {
  ASSIGN_OR_RETURN(PricedModel priced,
                   PriceServiceTarget(job.model.recovery(), job.options, job.monitor));
  const Dynamics dynamics(priced.model);
  const v1::Method method = job.options.method();
  const bool fits =
      dp::FitsExactly(dynamics, dp::FullReach(dynamics), dp::BudgetOf(job.options, dynamics));
  const bool both =
      method == v1::METHOD_UNSPECIFIED && dynamics.horizon > 0 && !fits && !job.options.has_tree();
  ASSIGN_OR_RETURN(Solved solved, method == v1::METHOD_GA ? RunGenetic(job, dynamics)
                                  : both
                                      ? RunBoth(job, dynamics)
                                      : RunDynamicProgram(job, dynamics, std::move(priced.start)));
  if (solved.result.method_reason().empty()) {
    solved.result.set_method_reason(method != v1::METHOD_UNSPECIFIED ? "it was asked for"
                                    : fits || solved.result.exact()  ? "the whole grid fits"
                                                                     : "a reduced grid fits");
  }
  if (job.model.recovery().serviceable().has_fill_rate())
    solved.result.set_implied_lost_sale_cost(priced.model.serviceable().lost_sale_cost());
  if (!priced.warning.empty()) solved.result.add_warnings(priced.warning);
  WarnOfWaste(dynamics, solved.result);
  WarnOfForcedRemaking(dynamics, solved.result);
  if (solved.parts && CanHavePlan(priced.model))
    solved.parts->plan = PlanAsSolved(job.model.recovery(), solved.result);
  return solved;
}

}  // namespace

absl::StatusOr<Solved> RunRecovery(const Job& job) {
  return IsPlantItem(job.model.recovery()) ? RunOnCurve(job) : RunOnGrid(job);
}

}  // namespace capstock
