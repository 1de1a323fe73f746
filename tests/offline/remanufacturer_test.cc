// Yield, service targets, the grid's edge and the balance of units.

#include <random>

#include "absl/strings/str_format.h"
#include "engine/model/provenance.h"
#include "offline/compile/compiler/compile.h"
#include "offline/compile/compiler/service_target.h"
#include "offline/compile/trees/policy_evaluator.h"
#include "offline/compile/writer/recovery_policy.h"
#include "offline/solve/recovery/yield.h"
#include "tests/support/fixtures.h"
#include "tests/support/random_model.h"
#include "tests/support/served.h"

namespace capstock {
namespace {

double Unaccounted(const v1::SolveResult& result) {
  const v1::Quantities& units = result.quantities();
  return units.manufactured() + units.remanufactured() - units.sold() - units.scrapped() -
         units.stock_change();
}

TEST(YieldTest, MatchesBruteForceAndBalances) {
  int scrapping = 0;
  for (int seed = 0; seed < 120; ++seed) {
    v1::Model model = RandomModel(seed);
    if (model.recovery().has_remanufacture())
      model.mutable_recovery()->mutable_remanufacture()->set_yield(0.3 + 0.2 * (seed % 4));
    SCOPED_TRACE(model.ShortDebugString());
    const Compiled compiled = Compile(model, {}).value();
    const double optimum = brute::OptimalCost(model.recovery());
    const double margin = 1e-5 * (1 + std::abs(optimum));
    EXPECT_NEAR(compiled.result.cost(), optimum, margin);
    EXPECT_NEAR(EvaluateServed(model.recovery(), compiled.policy).cost, optimum, margin);
    EXPECT_NEAR(Unaccounted(compiled.result), 0, 1e-4);
    scrapping += compiled.result.quantities().scrapped_cores() > 0.01 ? 1 : 0;
  }
  EXPECT_GT(scrapping, 25);
}

TEST(YieldTest, DrawsAreBinomial) {
  double sum = 0;
  double squares = 0;
  for (int i = 0; i < 2000; ++i) {
    const auto good = static_cast<double>(GoodCores(400, 0.8, (i + 0.5) / 2000));
    sum += good;
    squares += (good - 320) * (good - 320);
  }
  EXPECT_NEAR(sum / 2000, 320, 0.2);
  EXPECT_NEAR(squares / 2000, 64, 1);
}

TEST(BalanceTest, ASimulatedResultBalancesToo) {
  for (int seed = 0; seed < 20; ++seed) {
    v1::Model model = RandomModel(seed);
    model.mutable_recovery()->set_lead_time(3);
    v1::SolveOptions options;
    options.set_simulated_periods(5000);
    EXPECT_NEAR(Unaccounted(Solve(model, options).value()), 0, 1e-4) << seed;
  }
}

TEST(BalanceTest, OutputThatFindsNoRoomIsCountedAndWarnedOf) {
  const v1::SolveResult result = Solve(ModelFrom(R"(
name: cramped
recovery:
  demand: {pmf: {5: 1}}
  manufacture: {unit_cost: 1, capacity: 10, min_lot: 10}
  serviceable: {capacity: 6, lost_sale_cost: 100}
)"),
                                       {})
                                     .value();
  EXPECT_NEAR(result.quantities().scrapped(), 5, 1e-6);
  EXPECT_THAT(result.warnings(),
              testing::ElementsAre(testing::HasSubstr("50.00% of the output is scrapped")));
}

v1::Model WithTarget(double fill_rate, int capacity = 5) {
  return ModelFrom(absl::StrFormat(R"(
name: served
recovery:
  demand: {pmf: {0: 2, 1: 3, 2: 2, 3: 1, 5: 1}}
  returns: {pmf: {0: 2, 1: 1}}
  manufacture: {unit_cost: 10, setup_cost: 4, capacity: %d}
  remanufacture: {unit_cost: 6, capacity: 1}
  serviceable: {capacity: 12, holding_cost: 1, fill_rate: %g}
  returned: {capacity: 1, holding_cost: 0.3}
)",
                                   capacity, fill_rate));
}

// A policy that is optimal at some cost of a lost sale is the cheapest with its own fill rate.
TEST(ServiceTargetTest, IsMetByTheOptimumAtTheLeastCostThatDoesSo) {
  for (const double target : {0.85, 0.95, 0.99}) {
    const v1::Model model = WithTarget(target);
    const Compiled compiled = Compile(model, {}).value();
    v1::Model priced = model;
    *priced.mutable_recovery() = AsPriced(model.recovery(), compiled.result);
    const brute::Figures served = EvaluateServed(priced.recovery(), compiled.policy);
    const double shortage = served.lost_sales / (15.0 / 9);
    EXPECT_LE(shortage, 1 - target + 1e-6);
    EXPECT_NEAR(served.cost, brute::OptimalCost(priced.recovery()), 1e-4);
    const double margin = compiled.result.implied_lost_sale_cost() - 10;
    priced.mutable_recovery()->mutable_serviceable()->set_lost_sale_cost(10 + margin / 1.05);
    EXPECT_TRUE(shortage > 0.9 * (1 - target) || Solve(priced, {})->fill_rate() < target) << target;
  }
}

TEST(ServiceTargetTest, OneOutOfReachIsWarnedOfAndAPercentageRefused) {
  EXPECT_THAT(Solve(WithTarget(0.95, 1), {})->warnings(),
              testing::Contains(testing::HasSubstr("out of reach")));
  v1::Model model = WithTarget(0.95);
  model.mutable_recovery()->mutable_serviceable()->set_fill_rate(95);
  EXPECT_TRUE(IsRefused(Solve(model, {}).status(), {"fill_rate", "such as 0.97"}));
}

// Each answer is priced on a grid that holds far more cores than the policy's own does.
TEST(GridEdgeTest, DoesNotShowAtOrBeyondIt) {
  std::mt19937_64 random(4);
  const auto between = [&random](double low, double high) {
    return low + (high - low) * Uniform(random);
  };
  for (int trial = 0; trial < 8; ++trial) {
    const double demand = between(1.5, 3);
    v1::Model model = ModelFrom(absl::StrFormat(R"(
name: edge
recovery:
  demand: {poisson: {mean: %g}}
  returns: {poisson: {mean: %g}}
  manufacture: {unit_cost: 20, setup_cost: %g, capacity: 1000000000}
  remanufacture: {unit_cost: %g, setup_cost: %g, capacity: 1000000000}
  serviceable: {capacity: 1000000000, holding_cost: 0.5, lost_sale_cost: 60}
  returned: {capacity: 1000000000, holding_cost: %g, disposal_cost: 2}
)",
                                                demand, trial == 0 ? 0 : demand * between(0.1, 0.7),
                                                between(0, 12), between(4, 14), between(0, 6),
                                                between(0.01, 0.1)));
    SCOPED_TRACE(model.ShortDebugString());
    const Policy policy = PolicyFrom(model);
    const uint32_t edge = policy.axes()[1].count - 1;
    model.mutable_recovery()->mutable_start()->set_returned(static_cast<int32_t>(5 * edge));
    const Dynamics dynamics(model.recovery());
    v1::SolveOptions options = CheckedOptions(model, {}).value();
    options.mutable_tree();
    const Monitor monitor(600, nullptr);
    const dp::RecoverySolution wide = dp::SolveRecovery(dynamics, options, monitor).value();
    const PolicyEvaluator evaluator = PolicyEvaluator::Of(wide, monitor).value();
    ASSERT_TRUE(wide.mdp.grid.exact);
    for (int64_t stock = 0; stock < wide.mdp.grid.serviceable.count; ++stock) {
      for (const int64_t cores : {edge - 1, edge, 2 * edge, 4 * edge}) {
        const PolicyEvaluator::Cell at =
            evaluator.CellAt(wide.mdp.Index({.serviceable = stock, .returned = cores}));
        const Action served = Ask(policy, dynamics, 0, at.state);
        EXPECT_LE(evaluator.ActionValue(0, at.position, served) -
                      evaluator.ActionValue(0, at.position, at.best),
                  0.25 * wide.result.avoidable_cost())
            << stock << " in stock and " << cores << " cores";
        if (at.best.manufacture == 0) {
          EXPECT_EQ(served.manufacture, 0) << stock << " in stock and " << cores << " cores";
        }
      }
    }
  }
}

}  // namespace
}  // namespace capstock
