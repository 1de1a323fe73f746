#include "offline/solve/strategy/solve.h"

#include <algorithm>
#include <cmath>

#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/model/faults.h"
#include "offline/solve/strategy/formulation.h"
#include "offline/solve/strategy/verify.h"

namespace capstock {
namespace {

using Outcome = MilpSolution::Outcome;

// Without the solver's noise, so that nothing reads 1e-11 or 589999.9999999.
double Tidy(double value) { return std::round(value * 1e6) / 1e6 + 0.0; }

// `milp` with its whole-number variables held at `values`, but for those in `free`.
Milp WithIntegersFixed(Milp milp, const std::vector<double>& values, const std::vector<int>& free) {
  for (int i = 0; i < std::ssize(milp.variables); ++i) {
    Milp::Variable& variable = milp.variables[i];
    if (variable.integer && !std::ranges::binary_search(free, i)) {
      variable.lower = variable.upper = std::round(values[i]);
    }
  }
  return milp;
}

v1::PlanYear ReadYear(const Formulation::Year& year, const std::vector<double>& values) {
  const auto value = [&values](const Linear& amount) { return Tidy(amount.At(values)); };
  v1::PlanYear plan;
  plan.set_sales(value(year.sales));
  plan.set_manufacture(value(year.manufacture));
  plan.set_remanufacture(value(year.remanufacture));
  plan.set_emissions(value(year.emissions));
  plan.set_virgin_bought(value(year.virgin_bought));
  plan.set_recovered_bought(value(year.recovered_bought));
  plan.set_virgin(value(year.virgin));
  plan.set_recovered(value(year.recovered));
  plan.set_serviceable(value(year.serviceable));
  plan.set_expansion(value(year.expansion));
  for (const Linear& spent : year.abatement) {
    plan.add_abatement(std::max(value(spent), 0.0));
    plan.set_investment(plan.investment() + *plan.abatement().rbegin());
  }
  plan.set_free_allowances(value(year.free_allowances));
  plan.set_buy(value(year.buy));
  plan.set_sell(value(year.sell));
  for (const Linear& tonnes : year.advance) plan.add_advance(value(tonnes));
  plan.set_moved(value(year.moved));
  plan.set_surrender(value(year.surrender));
  plan.set_holding_account(value(year.holding_account));
  plan.set_compliance_account(value(year.compliance_account));
  return plan;
}

// Solves the rest again around the whole numbers of `found`, for clean amounts and their duals.
absl::Status ReadPlan(const v1::StrategyModel& model, const Formulation& formulation,
                      const MilpSolution& found, v1::SolveResult& result) {
  ASSIGN_OR_RETURN(const MilpSolution fixed,
                   SolveRelaxation(WithIntegersFixed(formulation.milp, found.values, {})));
  ASSIGN_OR_RETURN(
      const MilpSolution trading,
      SolveRelaxation(WithIntegersFixed(formulation.milp, found.values, formulation.trades)));
  if (fixed.values.empty() || trading.values.empty()) {
    return absl::InternalError(
        "the solver's plan is not feasible once it is rounded to whole lots");
  }
  v1::StrategyResult& plan = *result.mutable_strategy();
  double served = 0;
  for (int index = 0; index < model.years(); ++index) {
    const Formulation::Year& year = formulation.years[index];
    v1::PlanYear& read = *plan.add_years() = ReadYear(year, fixed.values);
    read.set_year(model.first_year() + index);
    read.set_allowance_value_lots_fixed(Tidy(fixed.duals[year.holding_row] / year.discount));
    read.set_allowance_value(Tidy(trading.duals[year.holding_row] / year.discount));
    result.set_emissions(result.emissions() + read.emissions());
    const double demand = InYear(model.demand(), index);
    served += demand > 0 ? read.sales() / demand : 1;
  }
  ASSIGN_OR_RETURN(*plan.mutable_npv(), VerifyPlan(model, plan));
  const double npv = Total(plan.npv());
  if (npv < fixed.bound - 1e-7 * (std::abs(plan.npv().revenue()) + std::abs(npv)) - 1e-2) {
    return absl::InternalError("the solver's plan is worth less than it claims");
  }
  result.set_npv(npv);
  result.set_fill_rate(served / model.years());
  result.set_lower_bound(npv);
  result.set_upper_bound(std::max(found.bound, npv));
  plan.set_gap((result.upper_bound() - npv) / std::max(std::abs(npv), 1.0));
  return absl::OkStatus();
}

// The most of `amount` that any plan ends with, where only the requirements in `kept` hold.
absl::StatusOr<double> MostPossible(const Formulation& formulation, const Linear& amount,
                                    double enough, const std::vector<int>& kept,
                                    const Monitor& monitor) {
  Milp milp = formulation.milp;
  for (const Formulation::Requirement& requirement : formulation.requirements) {
    if (std::ranges::count(kept, requirement.row) == 0) milp.rows[requirement.row].right = 0;
  }
  milp.objective = milp.Continuous("reached", enough);
  milp.AtMost("reached_at_most", milp.objective, amount);
  ASSIGN_OR_RETURN(const MilpSolution best, SolveMilp(milp, 1e-9, monitor.SecondsLeft()));
  return best.outcome == Outcome::kProven ? Tidy(milp.objective.At(best.values)) : enough;
}

// Takes on the requirements one by one, and reports each that cannot join those before it.
absl::Status ExplainInfeasible(const v1::StrategyModel& model, const Formulation& formulation,
                               const Monitor& monitor) {
  std::vector<Fault> faults;
  std::vector<int> kept;
  for (const auto& [field, amount, least, row] : formulation.requirements) {
    ASSIGN_OR_RETURN(const double most, MostPossible(formulation, amount, least, kept, monitor));
    if (most >= least - 1e-6) {
      kept.push_back(row);
      continue;
    }
    ASSIGN_OR_RETURN(const double alone, MostPossible(formulation, amount, least, {}, monitor));
    faults.push_back(
        {"strategy." + field,
         absl::StrCat(NumberText(least), " cannot be met in ",
                      model.first_year() + model.years() - 1, ": at most ", NumberText(most),
                      " can be left", alone > most + 1e-6 ? " beside the other end stocks" : "",
                      "; lower it, or raise the capacity or limit that holds it back")});
  }
  return faults.empty() ? absl::InternalError("the solver found no plan, though one exists")
                        : ToStatus(faults);
}

// Leaves `result` without an NPV if no plan was found.
absl::StatusOr<Outcome> SolveOnce(const v1::StrategyModel& model, const Formulation& formulation,
                                  double gap, const Monitor& monitor, v1::SolveResult& result) {
  result.set_lower_bound(-1e100);
  result.set_upper_bound(1e100);
  if (monitor.OutOfTime()) return Outcome::kTimeLimit;
  ASSIGN_OR_RETURN(const MilpSolution found,
                   SolveMilp(formulation.milp, gap, monitor.SecondsLeft()));
  if (!found.values.empty()) RETURN_IF_ERROR(ReadPlan(model, formulation, found, result));
  return found.outcome;
}

}  // namespace

absl::StatusOr<v1::SolveResult> SolveStrategy(const v1::StrategyModel& model, double gap,
                                              const Monitor& monitor) {
  monitor.Report([] { return "searching for the best plan"; });
  const Formulation formulation(model);
  v1::SolveResult result;
  ASSIGN_OR_RETURN(const Outcome outcome, SolveOnce(model, formulation, gap, monitor, result));
  if (outcome == Outcome::kInfeasible) return ExplainInfeasible(model, formulation, monitor);
  result.set_horizon(model.years());
  result.set_states(model.years());
  result.set_exact(outcome == Outcome::kProven);
  result.set_stop_reason(result.exact() ? v1::STOP_REASON_CONVERGED : v1::STOP_REASON_TIME_LIMIT);
  if (!result.exact() || (!model.has_expansion() && model.abatement().empty())) return result;

  v1::StrategyModel as_it_stands = model;
  as_it_stands.clear_expansion();
  as_it_stands.clear_abatement();
  v1::SolveResult other;
  RETURN_IF_ERROR(SolveOnce(as_it_stands, Formulation(as_it_stands), gap, monitor, other).status());
  v1::StrategyResult::Comparison& comparison =
      *result.mutable_strategy()->mutable_without_investment();
  comparison.set_feasible(other.has_npv());
  comparison.set_npv(other.npv());
  comparison.set_emissions(other.emissions());
  comparison.set_fill_rate(other.fill_rate());
  return result;
}

}  // namespace capstock
