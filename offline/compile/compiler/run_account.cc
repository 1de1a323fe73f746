#include <algorithm>
#include <cmath>

#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "offline/base/statistics.h"
#include "offline/compile/compiler/job.h"
#include "offline/compile/compiler/served_account.h"
#include "offline/solve/account/account.h"
#include "offline/solve/account/compliance_year.h"

namespace capstock {

AccountRun RunServedAccount(const Policy& policy, const v1::AccountModel& model,
                            std::span<const double> emissions, std::mt19937_64& random) {
  const std::vector<Price> prices = PricesOf(model.carbon());
  const PriceTransitions transitions = TransitionsOf(model.carbon());
  const double share = 1 / static_cast<double>(emissions.size());
  AccountRun run;
  double held = 0;
  auto level = static_cast<int>(random() % prices.size());
  for (const double emitted : emissions) {
    State state;
    state[Input::kAllowances] = held;
    state[Input::kAllowancePrice] = prices[level].buy;
    const Decision decision = policy.Decide(state).value();  // Both inputs are in range.
    const double left =
        held + model.carbon().grant() + decision[Output::kBuy] - decision[Output::kSell] - emitted;
    held = std::clamp(left, 0.0, model.carbon().bank_limit());
    run.bought += share * decision[Output::kBuy];
    run.sold += share * decision[Output::kSell];
    run.paid += share * decision[Output::kBuy] * prices[level].buy;
    run.received += share * decision[Output::kSell] * prices[level].sell;
    run.held += share * held;
    run.lacking += share * std::max(-left, 0.0);
    run.short_periods += left < -1e-9 ? share : 0;
    level = NextPriceLevel(transitions, level, Uniform(random));
  }
  return run;
}

namespace {

constexpr int kBatches = 32;

void ReportRun(const v1::AccountModel& model, const AccountRun& run, v1::SolveResult& result) {
  result.set_cost(run.Cost(model));
  v1::CostBreakdown& costs = *result.mutable_costs();
  costs.set_allowance_purchases(run.paid);
  costs.set_allowance_sales(0 - run.received);
  costs.set_allowance_holding(model.holding_cost() * run.held);
  costs.set_allowance_shortfall(model.shortfall_cost() * run.lacking);
  result.mutable_quantities()->set_allowances_bought(run.bought);
  result.mutable_quantities()->set_allowances_sold(run.sold);
  result.mutable_mean_stocks()->set_allowances(run.held);
}

void Simulate(const Job& job, const Policy& policy, v1::SolveResult& result) {
  const v1::AccountModel& model = job.model.account();
  std::mt19937_64 random(1);
  std::vector<double> emissions(CeilDiv(job.options.simulated_periods(), kBatches));
  AccountRun mean;
  double squares = 0;
  for (int batch = 0; batch < kBatches; ++batch) {
    for (double& tonnes : emissions)
      tonnes = model.emissions(static_cast<int>(random() % model.emissions_size()));
    const AccountRun run = RunServedAccount(policy, model, emissions, random);
    for (const auto field : kAccountMeans) mean.*field += run.*field / kBatches;
    squares += std::pow(run.Cost(model), 2);
  }
  ReportRun(model, mean, result);
  const double margin = ConfidenceMargin(squares - kBatches * std::pow(result.cost(), 2), kBatches);
  SetSimulatedCost(result.cost(), margin, kBatches * std::ssize(emissions), result);
}

// Its figures are those of a year whose gap is traded at today's price.
Solved Comply(const v1::AccountModel& model) {
  Solved solved = {
      .parts = PolicyParts{.axes = {{.input = Input::kAllowances, .limit = kMaxFixed}}},
      .solver = "compliance rule"};
  const ComplianceRule& rule = solved.parts->compliance.emplace(ComplianceRuleOf(model));
  const double periods = MeanDays(Span::kYear) / MeanDays(rule.span);
  const double gap = (rule.allowance_share * rule.rest[0].mean - rule.allocation) / periods;
  AccountRun run = {.bought = std::max(gap, 0.0), .sold = std::clamp(-gap, 0.0, rule.sell_limit)};
  run.paid = run.bought * rule.price;
  run.received = run.sold * MeanPrice(model.carbon()).sell;
  v1::SolveResult& result = solved.result;
  ReportRun(model, run, result);
  result.set_emissions(rule.rest[0].mean / periods);
  result.set_method("rule");
  result.set_stop_reason(v1::STOP_REASON_SEARCH_ENDED);
  result.set_lower_bound(-1e100);
  result.set_upper_bound(1e100);
  result.set_states(1);
  if (gap > rule.buy_limit) {
    result.add_warnings(absl::StrCat("it needs ", Pretty(gap), " t a ", Name(rule.span),
                                     " beyond its allocation, and may buy only ",
                                     Pretty(rule.buy_limit), "; it will fall short"));
  }
  return solved;
}

}  // namespace

absl::StatusOr<Solved> RunAccount(const Job& job) {
  const v1::AccountModel& model = job.model.account();
  if (model.has_compliance()) return Comply(model);
  const std::optional<AccountSolution> solution =
      SolveAccount(model, job.options.tolerance(), job.monitor);
  if (!solution) return OutOfTime();
  Solved solved = {
      .parts = PolicyParts{.outputs = {Output::kBuy, Output::kSell}, .rules = solution->rules},
      .solver = "policy iteration"};
  PolicyParts& parts = *solved.parts;
  const std::vector<Price> prices = PricesOf(model.carbon());
  if (prices.size() > 1) parts.axes.push_back(PriceAxis(prices));
  parts.axes.push_back({.input = Input::kAllowances,
                        .lookup = Lookup::kDown,
                        .count = static_cast<uint32_t>(solution->points),
                        .step = solution->step,
                        .limit = ToFixed(model.carbon().bank_limit())});
  std::vector<double> rows;
  for (const Fixed trade : solution->trades) {
    rows.push_back(ToDouble(std::max<Fixed>(trade, 0)));
    rows.push_back(ToDouble(std::max<Fixed>(-trade, 0)));
  }
  SetRows(rows, parts);

  v1::SolveResult& result = solved.result;
  result.set_stop_reason(solution->converged ? v1::STOP_REASON_CONVERGED : v1::STOP_REASON_STALLED);
  result.set_exact(solution->exact);
  result.set_lower_bound(solution->lower_bound);
  result.set_upper_bound(solution->upper_bound);
  result.set_states(static_cast<uint32_t>(solution->trades.size()));
  result.set_sweeps(solution->sweeps);
  ASSIGN_OR_RETURN(const Policy policy, OpenDraft(parts));
  solution->exact ? ReportRun(model, solution->run, result) : Simulate(job, policy, result);
  return solved;
}

}  // namespace capstock
