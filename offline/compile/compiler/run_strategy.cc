#include <numeric>

#include "engine/base/status.h"
#include "offline/compile/compiler/job.h"
#include "offline/solve/strategy/solve.h"

namespace capstock {

absl::StatusOr<Solved> RunStrategy(const Job& job) {
  const v1::StrategyModel& model = job.model.strategy();
  Solved solved = {.solver = "branch and cut"};
  ASSIGN_OR_RETURN(solved.result, SolveStrategy(model, job.options.tolerance(), job.monitor));
  if (!solved.result.exact()) return solved;

  using enum Output;
  PolicyParts& parts = solved.parts.emplace(
      PolicyParts{.axes = {HorizonAxis(model.years(), model.first_year())},
                  .outputs = {kManufacture, kRemanufacture, kBuy, kSell, kEmissions, kSales,
                              kAdvanceBuy, kSurrender, kInvestment, kExpansion}});
  std::vector<double> rows;
  for (const v1::PlanYear& year : solved.result.strategy().years()) {
    for (const double value :
         {year.manufacture(), year.remanufacture(), year.buy(), year.sell(), year.emissions(),
          year.sales(), std::accumulate(year.advance().begin(), year.advance().end(), 0.0),
          year.surrender(), year.investment(), year.expansion()}) {
      rows.push_back(value);
    }
  }
  SetRows(rows, parts);

  ASSIGN_OR_RETURN(const Policy policy, OpenDraft(parts));
  const double* planned = rows.data();
  for (int index = 0; index < model.years(); ++index) {
    State state;
    state[Input::kPeriod] = model.first_year() + index;
    ASSIGN_OR_RETURN(const Decision decision, policy.Decide(state));
    for (const Output output : parts.outputs) {
      if (decision[output] != *planned++)
        return absl::InternalError("the compiled policy differs from the plan");
    }
  }
  return solved;
}

}  // namespace capstock
