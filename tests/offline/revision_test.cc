#include <hwy/targets.h>

#include <map>

#include "absl/strings/str_cat.h"
#include "adapters/files/documents/model_file.h"
#include "offline/compile/compiler/batch.h"
#include "offline/compile/compiler/compile.h"
#include "offline/compile/writer/grid_points.h"
#include "tests/support/fixtures.h"
#include "tests/support/random_model.h"

namespace capstock {
namespace {

// Of what `model` decides in each of its states, to four decimals.
void AppendDecisions(const v1::Model& model, const v1::SolveOptions& options, std::string& text) {
  const Policy policy = Compile(model, options).value().policy;
  for (uint32_t point = 0; point < policy.states(); ++point) {
    const Decision decision = policy.Decide(StateAtPoint(policy, point)).value();
    for (const double value : decision.values)
      absl::StrAppend(&text, std::llround(value * 1e4), " ");
  }
}

// Exact and coarse grids, lead times, forecasts, trees, the genetic algorithm and the other kinds
// of model.
uint64_t FingerprintOfTheSolvers() {
  std::string text;
  for (int seed = 0; seed < 30; ++seed) AppendDecisions(RandomModel(seed), {}, text);
  v1::Model item = ModelFrom(R"(
name: item
recovery:
  demand: {negative_binomial: {mean: 43, sd: 11}}
  returns: {poisson: {mean: 17}}
  manufacture: {unit_cost: 145, setup_cost: 150, capacity: 1000000000}
  remanufacture: {unit_cost: 65, setup_cost: 60, capacity: 1000000000}
  serviceable: {holding_cost: 0.7, lost_sale_cost: 232, capacity: 1000000000}
  returned: {holding_cost: 0.1, capacity: 1000000000}
)");
  v1::SolveOptions options;
  options.set_max_states(1500);
  options.set_simulated_periods(1000);
  for (const int lead_time : {0, 1, 4}) {
    item.mutable_recovery()->set_lead_time(lead_time);
    AppendDecisions(item, options, text);
  }
  v1::Model ahead = item;
  v1::Forecast& forecast = *ahead.mutable_recovery()->mutable_forecast();
  forecast.set_period("week");
  forecast.set_first_day("2026-01-05");
  forecast.set_decided_periods(2);
  for (const double mean : {30, 50, 70, 400, 20, 60})
    forecast.add_demand()->mutable_poisson()->set_mean(mean);
  AppendDecisions(ahead, ItemOptions({}), text);
  v1::Model planned = ahead;  // An item of a plant, with a table and with its order curve alone.
  planned.mutable_recovery()->mutable_item();
  AppendDecisions(planned, ItemOptions({}), text);
  planned.mutable_recovery()->mutable_manufacture()->set_min_lot(5000);
  AppendDecisions(planned, ItemOptions({}), text);
  v1::Model quick = item;
  quick.mutable_recovery()->mutable_remanufacture()->set_lead_time(1);
  AppendDecisions(quick, options, text);
  v1::Model dear = item;
  dear.mutable_recovery()->mutable_remanufacture()->set_unit_cost(900);
  AppendDecisions(dear, options, text);
  options.mutable_tree()->set_leaves(4);
  AppendDecisions(Aluminium(), options, text);
  options.clear_tree();
  options.set_method(v1::METHOD_GA);
  item.mutable_recovery()->set_horizon(2);
  item.mutable_recovery()->set_lead_time(1);
  AppendDecisions(item, options, text);
  AppendDecisions(ReadModelFile(InTree("examples/bakery.yaml")).value(), {}, text);
  AppendDecisions(ModelFrom(R"(
name: account
account:
  emissions: [4, 10, 13]
  carbon: {bank_limit: 60, grant: 3, buy_limit: 20, sell_limit: 20, buy_price: 30, sell_price: 28}
  shortfall_cost: 200
  holding_cost: 1
)"),
                  {}, text);
  return Checksum(text);
}

// A night keeps a stored policy whose input hash is unchanged. So when the solvers decide
// otherwise, raise kSolverRevision and add its line here. Never change a line: stores hold that
// revision.
TEST(RevisionTest, ChangesWheneverTheSolversDecideOtherwise) {
  const std::map<int, uint64_t> fingerprints = {
      {2, 8830562607473627866U}, {3, 8171188956052412833U},  {4, 476333882534104348U},
      {5, 7419829812405988686U}, {6, 12418698777622100072U}, {7, 3009482377057479978U},
      {8, 2212234551353936183U}, {9, 4593583682403263797U},
  };
  // The plainest instructions, so that every processor breaks a near tie the same way.
  hwy::SetSupportedTargetsForTest(hwy::SupportedAndGeneratedTargets().back());
  const uint64_t fingerprint = FingerprintOfTheSolvers();
  hwy::SetSupportedTargetsForTest(0);
  EXPECT_THAT(*fingerprints.rbegin(), testing::Pair(kSolverRevision, fingerprint));
}

}  // namespace

}  // namespace capstock
