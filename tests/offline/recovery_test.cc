#include <hwy/targets.h>

#include <cmath>
#include <cstdlib>

#include "absl/strings/match.h"
#include "offline/base/parallel.h"
#include "offline/compile/compiler/compile.h"
#include "offline/compile/writer/recovery_policy.h"
#include "offline/solve/simulation/simulate.h"
#include "tests/support/fixtures.h"
#include "tests/support/random_model.h"
#include "tests/support/served.h"

namespace capstock {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

double Margin(double value) { return 2e-6 * std::max(std::abs(value), 1.0); }

v1::SolveOptions WithMaxStates(uint32_t states) {
  v1::SolveOptions options;
  options.set_max_states(states);
  return options;
}

// Large enough to be shared between threads, with every pass of a sweep in use.
v1::Model Busy() {
  return ModelFrom(R"(
name: busy
recovery:
  demand: {poisson: {mean: 8}}
  returns: {poisson: {mean: 4}}
  manufacture: {unit_cost: 90, setup_cost: 40, capacity: 12, emissions_per_unit: 2}
  remanufacture: {unit_cost: 110, setup_cost: 20, capacity: 8, emissions_per_unit: 1, min_share: 0.1}
  serviceable: {capacity: 20, holding_cost: 8, max_backlog: 2, backlog_cost: 115, lost_sale_cost: 260}
  returned: {capacity: 10, holding_cost: 1.6, disposal_cost: 4}
  carbon: {bank_limit: 24, grant: 6, buy_limit: 6, sell_limit: 6, buy_price: 20.4, sell_price: 19.79}
)");
}

// CAPSTOCK_RANDOM_MODELS asks for a longer run.
TEST(RecoveryTest, MatchesBruteForceAndServesItsOwnCost) {
  const char* asked = std::getenv("CAPSTOCK_RANDOM_MODELS");
  for (int seed = 0; seed < (asked != nullptr ? std::atoi(asked) : 400); ++seed) {
    const v1::Model model = RandomModel(seed);
    SCOPED_TRACE(model.ShortDebugString());
    v1::SolveOptions options;
    options.set_time_limit_seconds(60);
    const absl::StatusOr<Compiled> compiled = Compile(model, options);
    ASSERT_TRUE(compiled.ok()) << compiled.status();
    const v1::SolveResult& result = compiled->result;
    const double optimum = brute::OptimalCost(model.recovery());
    EXPECT_TRUE(result.exact());
    EXPECT_LE(result.lower_bound(), optimum + 1e-7);
    EXPECT_GE(result.upper_bound(), optimum - 1e-7);
    EXPECT_LE(result.upper_bound() - result.lower_bound(), Margin(optimum) / 1.999);

    const brute::Figures served = EvaluateServed(model.recovery(), compiled->policy);
    EXPECT_NEAR(served.cost, result.cost(), Margin(optimum));
    EXPECT_NEAR(served.emissions, result.emissions(), Margin(served.emissions));
    EXPECT_NEAR(served.lost_sales, result.quantities().lost_sales(), Margin(served.lost_sales));
    EXPECT_NEAR(served.serviceable / std::max(model.recovery().horizon(), 1),
                result.mean_stocks().serviceable(), 1e-5);
    const v1::CostBreakdown& costs = result.costs();
    EXPECT_NEAR(costs.manufacture() + costs.remanufacture() + costs.setup() +
                    costs.serviceable_holding() + costs.returned_holding() + costs.backlog() +
                    costs.lost_sales() + costs.disposal() + costs.carbon_tax() +
                    costs.allowance_purchases() + costs.allowance_sales(),
                result.cost(), Margin(optimum) + 1e-5);
  }
}

TEST(RecoveryTest, SimulationAgreesWithTheExactCost) {
  for (int seed = 0; seed < 40; ++seed) {
    const v1::Model model = RandomModel(seed);
    SCOPED_TRACE(model.ShortDebugString());
    const Compiled compiled = Compile(model, {}).value();
    const Dynamics dynamics(model.recovery());
    const Simulated simulated = Simulate(
        dynamics,
        [&](int64_t period, const PlantState& state) {
          return Ask(compiled.policy, dynamics, period, state);
        },
        100'000);
    EXPECT_NEAR(simulated.cost, compiled.result.cost(),
                2.5 * simulated.margin + 1e-3 * std::abs(simulated.cost) + 0.05);
  }
}

// Making 10 every fifth period costs 60 / 5 + 2 * 10 a period, and holds 10, 8, 6, 4 and 2 units.
TEST(RecoveryTest, SolvesAPeriodicChainWorkedByHand) {
  const v1::SolveResult result = Solve(ModelFrom(R"(
name: steady
recovery:
  demand: {pmf: {2: 1}}
  manufacture: {unit_cost: 10, setup_cost: 60, capacity: 10}
  serviceable: {capacity: 12, holding_cost: 2, lost_sale_cost: 100}
)"),
                                       {})
                                     .value();
  EXPECT_NEAR(result.cost(), 12 + 20 + 2 * 6, 1e-4);
  EXPECT_NEAR(result.costs().setup(), 12, 1e-4);
  EXPECT_NEAR(result.fill_rate(), 1, 1e-9);
}

// The price settles for good at 10 or, three times as often, at 30.
TEST(RecoveryTest, BoundsACostThatDependsOnLuck) {
  const v1::SolveResult result = Solve(ModelFrom(R"(
name: lottery
recovery:
  lead_time: 0
  demand: {pmf: {1: 1}}
  manufacture: {unit_cost: 0, capacity: 1, emissions_per_unit: 1}
  serviceable: {capacity: 0, lost_sale_cost: 100}
  carbon:
    price_levels: [{buy: 20}, {buy: 10}, {buy: 30}]
    price_transitions: [{to: [0.6, 0.1, 0.3]}, {to: [0, 1, 0]}, {to: [0, 0, 1]}]
)"),
                                       {})
                                     .value();
  EXPECT_NEAR(result.lower_bound(), 25, 3e-5);
  EXPECT_NEAR(result.upper_bound(), 25, 3e-5);
}

// Plain value iteration would need ten million sweeps to see that the set-up pays.
TEST(RecoveryTest, SeesPastAOneOffCost) {
  const v1::SolveResult result = Solve(ModelFrom(R"(
name: stuck
recovery:
  demand: {pmf: {1: 1}}
  manufacture: {unit_cost: 1, capacity: 1}
  remanufacture: {unit_cost: 0, setup_cost: 10000, capacity: 1}
  serviceable: {capacity: 1, lost_sale_cost: 5}
  returned: {capacity: 1, holding_cost: 0.001}
  start: {returned: 1}
)"),
                                       {})
                                     .value();
  EXPECT_NEAR(result.cost(), 1, 2e-6);
  EXPECT_LT(result.sweeps(), 5000);
}

TEST(RecoveryTest, BreaksTiesTowardsDoingLess) {
  const Policy policy = PolicyFrom(ModelFrom(R"(
name: indifferent
recovery:
  horizon: 1
  lead_time: 0
  demand: {pmf: {2: 1}}
  manufacture: {unit_cost: 5, capacity: 4, emissions_per_unit: 1}
  remanufacture: {unit_cost: 5, capacity: 4, emissions_per_unit: 1}
  serviceable: {capacity: 4, lost_sale_cost: 50}
  returned: {capacity: 4}
  carbon: {bank_limit: 4, buy_limit: 4, sell_limit: 4}
)"));
  const Decision decision = policy
                                .Decide(StateOf({{Input::kPeriod, 1},
                                                 {Input::kServiceable, 0},
                                                 {Input::kReturned, 3},
                                                 {Input::kAllowances, 3}}))
                                .value();
  EXPECT_EQ(decision[Output::kManufacture], 0);
  EXPECT_EQ(decision[Output::kRemanufacture], 2);
  EXPECT_EQ(decision[Output::kBuy] + decision[Output::kSell], 0);
}

TEST(RecoveryTest, GivesTheSameBytesWithAnyNumberOfThreads) {
  v1::Model gated = Busy();
  gated.mutable_recovery()->mutable_carbon()->set_min_cut_to_sell(0.2);
  for (const auto& [model, max_states] :
       {std::pair(Busy(), 0), {Busy(), 2500}, {gated, 0}, {gated, 60000}}) {
    std::vector<std::string> bytes;
    for (const int threads : {1, 2, 5}) {
      WithThreads(threads, [&, &model = model, states = max_states] {
        bytes.emplace_back(PolicyFrom(model, states).bytes());
      });
    }
    EXPECT_TRUE(bytes[0] == bytes[1] && bytes[0] == bytes[2]);
  }
}

TEST(RecoveryTest, GivesTheSameCostOnEveryVectorTarget) {
  const v1::Model model = Busy();
  v1::Model gated = Busy();
  gated.mutable_recovery()->mutable_carbon()->set_min_cut_to_sell(0.2);
  const double gated_cost = Solve(gated, {}).value().cost();
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    for (const int threads : {1, 3}) {
      WithThreads(threads, [&] {
        EXPECT_NEAR(Solve(model, {}).value().cost(), 1126.601552, Margin(1126));
        EXPECT_NEAR(Solve(gated, {}).value().cost(), gated_cost, Margin(1126));
      });
    }
    EXPECT_NEAR(Solve(model, WithMaxStates(2500)).value().upper_bound(), 1126.6, 15);
    for (int seed = 0; seed < 25; ++seed) {
      const double optimum = brute::OptimalCost(RandomModel(seed).recovery());
      EXPECT_NEAR(Compile(RandomModel(seed), {}).value().result.cost(), optimum, Margin(optimum));
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(RecoveryTest, AWarmStartTakesFewerSweepsToTheSameCost) {
  v1::Model model = Busy();
  const Policy yesterday = PolicyFrom(model);
  model.mutable_recovery()->mutable_demand()->mutable_poisson()->set_mean(8.16);
  v1::SolveOptions options;
  const v1::SolveResult cold = Compile(model, options, nullptr, &yesterday).value().result;
  options.set_warm_start(true);
  const v1::SolveResult warm = Compile(model, options, nullptr, &yesterday).value().result;
  EXPECT_NEAR(warm.cost(), cold.cost(), Margin(cold.cost()));
  EXPECT_LT(warm.sweeps(), cold.sweeps());
  EXPECT_TRUE(Compile(model, options)->policy.bytes() == Compile(model, {})->policy.bytes());
}

TEST(RecoveryTest, AWarmStartFromAnyOtherPolicyIsStillOptimal) {
  v1::SolveOptions options;
  options.set_warm_start(true);
  int warmed = 0;
  for (int seed = 0; seed < 100; ++seed) {
    const Policy stranger = PolicyFrom(RandomModel(seed + 1));
    const v1::SolveResult result =
        Compile(RandomModel(seed), options, nullptr, &stranger).value().result;
    const double optimum = brute::OptimalCost(RandomModel(seed).recovery());
    EXPECT_NEAR(result.cost(), optimum, Margin(optimum)) << seed;
    warmed += result.options().warm_start() ? 1 : 0;
  }
  EXPECT_GT(warmed, 20);
}

TEST(RecoveryTest, ACoarseGridSaysSoAndLosesLittle) {
  const v1::SolveResult result = Solve(Busy(), WithMaxStates(1500)).value();
  EXPECT_FALSE(result.exact());
  EXPECT_LE(result.states(), 1500);
  EXPECT_GT(result.simulation().cost_high(), 1126.6);
  EXPECT_LT(result.cost(), 1126.6 * 1.015);
  EXPECT_GT(std::ranges::max(result.axes(), {}, &v1::Axis::step).step(), 1);
}

// Counting in single units rather than thousands makes a finer model of the same plant.
TEST(RecoveryTest, SolvesAPlantThatCountsInThousands) {
  const v1::SolveResult result = Solve(ModelFrom(R"(
name: large
recovery:
  demand: {normal: {mean: 8000, sd: 2828}}
  returns: {normal: {mean: 4000, sd: 2000}}
  manufacture: {unit_cost: 90, setup_cost: 40000, capacity: 12000, emissions_per_unit: 2}
  remanufacture: {unit_cost: 110, setup_cost: 20000, capacity: 8000, emissions_per_unit: 1, min_share: 0.1}
  serviceable: {capacity: 20000, holding_cost: 8, max_backlog: 2000, backlog_cost: 115, lost_sale_cost: 260}
  returned: {capacity: 10000, holding_cost: 1.6, disposal_cost: 4}
  carbon: {bank_limit: 24000, grant: 6000, buy_limit: 6000, sell_limit: 6000, lot: 100, buy_price: 20.4, sell_price: 19.79}
)"),
                                       WithMaxStates(20'000))
                                     .value();
  EXPECT_FALSE(result.exact());
  EXPECT_NEAR(result.cost() / 1000, 1126.6, 11);
}

TEST(RecoveryTest, AnUnlimitedCapacityCostsWhatAnAmpleOneDoes) {
  v1::Model model = ModelFrom(R"(
name: open
recovery:
  demand: {poisson: {mean: 3}}
  manufacture: {unit_cost: 10, setup_cost: 200, capacity: 300}
  serviceable: {capacity: 300, holding_cost: 0.5, lost_sale_cost: 60}
)");
  const double ample = Solve(model, {}).value().cost();
  model.mutable_recovery()->mutable_serviceable()->set_capacity(kMaxQuantity);
  const v1::SolveResult open = Solve(model, {}).value();
  EXPECT_NEAR(open.cost(), ample, Margin(ample));
  EXPECT_LT(open.states(), 200);
}

TEST(RecoveryTest, WarnsOfReturnsThatPileUpWithoutLimit) {
  const v1::SolveResult result = Solve(ModelFrom(R"(
name: pile
recovery:
  demand: {poisson: {mean: 1}}
  returns: {poisson: {mean: 3}}
  manufacture: {unit_cost: 10, capacity: 9}
  remanufacture: {unit_cost: 5, capacity: 1}
  serviceable: {capacity: 9, holding_cost: 1, lost_sale_cost: 60}
  returned: {capacity: 1000000000, holding_cost: 0.01}
)"),
                                       {})
                                     .value();
  EXPECT_FALSE(result.exact());
  EXPECT_THAT(result.warnings(), ElementsAre(HasSubstr("pile up")));
}

// However dear remaking is, an endless pile is dearer. Only the grid's edge could say otherwise.
TEST(RecoveryTest, RemakesAtALossRatherThanHoldCoresForEverAndSaysSo) {
  v1::Model model = ModelFrom(R"(
name: dear
recovery:
  demand: {poisson: {mean: 5}}
  returns: {poisson: {mean: 2}}
  manufacture: {unit_cost: 10, capacity: 30}
  remanufacture: {unit_cost: 15, capacity: 30}
  serviceable: {capacity: 30, holding_cost: 1, lost_sale_cost: 60}
  returned: {capacity: 1000000000, holding_cost: 0.1}
)");
  for (const double loss : {5, 500, 50'000}) {
    model.mutable_recovery()->mutable_remanufacture()->set_unit_cost(10 + loss);
    const v1::SolveResult result = Solve(model, {}).value();
    EXPECT_NEAR(result.quantities().remanufactured(), 2, 0.05) << loss;
    EXPECT_THAT(result.warnings(), ElementsAre(HasSubstr("remade at a loss of")));
  }
  model.mutable_recovery()->mutable_returned()->set_capacity(10);
  const v1::SolveResult disposing = Solve(model, {}).value();
  EXPECT_EQ(disposing.quantities().remanufactured(), 0);
  EXPECT_EQ(disposing.warnings_size(), 0);
}

TEST(RecoveryTest, NeverCompilesWhatDidNotConverge) {
  v1::SolveOptions options;
  options.set_time_limit_seconds(1e-9);
  const v1::SolveResult result = Solve(Busy(), options).value();
  EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_TIME_LIMIT);
  EXPECT_FALSE(result.has_cost());
  EXPECT_TRUE(Fails(Compile(Busy(), options).status(), absl::StatusCode::kDeadlineExceeded));
}

// Time runs out as the second sweep reports.
TEST(RecoveryTest, TheBoundsOfAnUnfinishedSolveAreRealAndHold) {
  const Dynamics dynamics(Busy().recovery());
  v1::SolveOptions options = WithMaxStates(100'000);
  options.set_tolerance(1e-6);
  Monitor monitor(3600, [&monitor](absl::string_view line) {
    if (absl::StartsWith(line, "sweep 2:")) monitor.Expire();
  });
  const v1::SolveResult result = dp::SolveRecovery(dynamics, options, monitor).value().result;
  EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_TIME_LIMIT);
  EXPECT_THAT(result.lower_bound(), testing::AllOf(testing::Gt(-1e4), testing::Lt(1126.6)));
  EXPECT_THAT(result.upper_bound(), testing::AllOf(testing::Gt(1126.61), testing::Lt(1e4)));
}

TEST(RecoveryTest, ACostOutsideItsBoundsIsAnError) {
  const Dynamics dynamics(Busy().recovery());
  Flows flows;
  flows[Flow::kManufactured] = 10;
  EXPECT_EQ(dp::CostWithinBounds(dynamics, flows, 899, 901).value(), 900);
  for (const double lower : {898.99, 900.01}) {
    EXPECT_TRUE(Fails(dp::CostWithinBounds(dynamics, flows, lower, lower + 1).status(),
                      absl::StatusCode::kInternal, {"900"}));
  }
}

TEST(RecoveryTest, SaysWhenNoGridFits) {
  EXPECT_TRUE(IsRefused(Solve(Busy(), WithMaxStates(5)).status(), {"--max-states"}));
}

TEST(RecoveryTest, VerificationNoticesAWrongTable) {
  const Dynamics dynamics(Aluminium().recovery());
  v1::SolveOptions options = WithMaxStates(100'000);
  options.set_tolerance(1e-6);
  const dp::RecoverySolution solution =
      dp::SolveRecovery(dynamics, options, Monitor(60, nullptr)).value();
  PolicyParts parts = RecoveryParts(solution);
  parts.name = "tampered";
  EXPECT_TRUE(VerifyServed(Policy::Open(WritePolicy(parts)).value(), solution).ok());
  std::ranges::fill(parts.table.back().children, 0);
  EXPECT_TRUE(Fails(VerifyServed(Policy::Open(WritePolicy(parts)).value(), solution),
                    absl::StatusCode::kInternal));
}

}  // namespace
}  // namespace capstock
