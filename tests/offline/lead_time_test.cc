#include <iostream>
#include <numeric>

#include "absl/strings/str_format.h"
#include "offline/compile/compiler/compile.h"
#include "offline/serve/insight/explain.h"
#include "tests/support/fixtures.h"
#include "tests/support/served.h"

namespace capstock {
namespace {

// The bits of `variant` give it a set-up cost, a backlog, dear lost sales and returns.
v1::Model SlowItem(int lead_time, int variant) {
  return ModelFrom(absl::StrFormat(
      R"(
name: slow
recovery:
  lead_time: %d
  demand: {pmf: {0: 2, 1: 3, 2: 2, 3: 1}}
  manufacture: {unit_cost: 10, setup_cost: %d, capacity: 5}
  serviceable: {capacity: 9, holding_cost: 1, max_backlog: %d, backlog_cost: 6, lost_sale_cost: %d}
  %s)",
      lead_time, variant % 2 * 8, variant / 2 % 2 * 2, variant / 4 % 2 == 0 ? 25 : 80,
      variant < 8 ? ""
                  : "returns: {pmf: {0: 2, 1: 1}}\n  remanufacture: {unit_cost: 6, capacity: 1}\n"
                    "  returned: {capacity: 1, holding_cost: 0.3}"));
}

// What the policy costs beyond the brute force's optimum, as a share of the avoidable cost.
double AvoidableGap(const v1::Model& model, bool with_due = true) {
  v1::SolveOptions options;
  options.set_simulated_periods(200'000);
  const Compiled compiled = Compile(model, options).value();
  const v1::SolveResult& result = compiled.result;
  const double served = EvaluateServed(model.recovery(), compiled.policy, with_due).cost;
  EXPECT_FALSE(result.exact());
  if (with_due) {
    EXPECT_NEAR(result.cost(), served,
                result.simulation().cost_high() - result.simulation().cost_low());
  }
  const double optimum = brute::OptimalCost(model.recovery());
  EXPECT_GE(served, optimum - 1e-6);
  return (served - optimum) / (optimum - (result.cost() - result.avoidable_cost()));
}

// docs/model.md quotes the gaps that this prints.
TEST(LeadTimeTest, ComesNearABruteForceThatTracksThePipeline) {
  for (const auto& [lead_time, with_due] : {std::pair(2, true), {3, true}, {3, false}}) {
    std::vector<double> gaps;
    for (int variant = 0; variant < 16; ++variant) {
      SCOPED_TRACE(variant);
      gaps.push_back(AvoidableGap(SlowItem(lead_time, variant), with_due));
      EXPECT_LE(gaps.back(), 0.00705);
    }
    const double mean = std::accumulate(gaps.begin(), gaps.end(), 0.0) / 16;
    EXPECT_LE(mean, 0.00175);
    std::cout << absl::StrFormat("lead time %d, %s due: mean gap %.2f%%, worst %.2f%%\n", lead_time,
                                 with_due ? "with" : "without", 100 * mean,
                                 100 * std::ranges::max(gaps));
  }
}

// The bits of `variant` give it set-up costs, a backlog, and cores that are dear or may fail.
v1::Model TwoSpeedItem(int make, int remake, int variant) {
  const std::array cores = {"unit_cost: 6", "unit_cost: 11", "unit_cost: 4, yield: 0.8"};
  return ModelFrom(absl::StrFormat(R"(
name: two-speed
recovery:
  lead_time: %d
  demand: {pmf: {0: 2, 1: 3, 2: 2, 3: 1}}
  returns: {pmf: {0: 1, 1: 1}}
  manufacture: {unit_cost: 10, setup_cost: %d, capacity: 4}
  remanufacture: {%s, setup_cost: %d, capacity: 3, lead_time: %d}
  serviceable: {capacity: 9, holding_cost: 1, max_backlog: %d, backlog_cost: 6, lost_sale_cost: 40}
  returned: {capacity: 4, holding_cost: 0.3})",
                                   make, variant % 2 * 6, cores[variant / 4], variant % 2 * 2,
                                   remake, variant / 2 % 2));
}

// docs/model.md quotes the gaps that this prints.
TEST(LeadTimeTest, TwoLeadTimesComeNearABruteForce) {
  for (const auto& [make, remake] : {std::pair(1, 0), {2, 0}, {2, 1}, {3, 1}, {3, 2}, {1, 2}}) {
    std::vector<double> gaps;
    for (int variant = 0; variant < 12; ++variant) {
      SCOPED_TRACE(absl::StrCat(make, " ", remake, " ", variant));
      gaps.push_back(AvoidableGap(TwoSpeedItem(make, remake, variant)));
      EXPECT_LE(gaps.back(), 0.0415);
    }
    std::cout << absl::StrFormat(
        "make %d, remake %d: mean gap %.1f%%, worst %.1f%%\n", make, remake,
        100 * std::accumulate(gaps.begin(), gaps.end(), 0.0) / static_cast<double>(gaps.size()),
        100 * std::ranges::max(gaps));
  }
}

TEST(LeadTimeTest, TwoLeadTimesServeAHorizonASeasonAndABank) {
  for (const int variant : {0, 1, 2}) {
    v1::Model model = TwoSpeedItem(2, variant % 2, 1);
    v1::RecoveryModel& recovery = *model.mutable_recovery();
    if (variant == 0) recovery.set_horizon(8);
    if (variant == 1) {
      *recovery.add_demand_by_period() = recovery.demand();
      *recovery.add_demand_by_period() = recovery.returns();
      recovery.clear_demand();
    }
    if (variant == 2) {
      recovery.mutable_manufacture()->set_emissions_per_unit(1);
      v1::Carbon& carbon = *recovery.mutable_carbon();
      carbon.set_bank_limit(2), carbon.set_buy_limit(3), carbon.set_buy_price(2);
    }
    const double served = EvaluateServed(recovery, PolicyFrom(model)).cost;
    EXPECT_LE(served, 1.05 * brute::OptimalCost(recovery)) << variant;
  }
}

TEST(LeadTimeTest, PromisedUnitsGoToTheQuickProcessFirst) {
  v1::Model model = TwoSpeedItem(3, 1, 0);
  model.mutable_recovery()->mutable_manufacture()->set_capacity(100);
  State state = StateOf({{Input::kServiceable, 0}, {Input::kOnOrder, 0}, {Input::kReturned, 4}});
  state.committed = 50;
  const Decision decision = PolicyFrom(model).Decide(state).value();
  EXPECT_EQ(decision[Output::kRemanufacture], 3);
  EXPECT_THAT(decision[Output::kManufacture], testing::AllOf(testing::Ge(46), testing::Le(52)));
}

TEST(LeadTimeTest, IsExactWhereAllDemandWaits) {
  v1::Model model = SlowItem(3, 1);
  model.mutable_recovery()->mutable_serviceable()->set_max_backlog(14);
  model.mutable_recovery()->mutable_serviceable()->set_capacity(14);
  model.mutable_recovery()->mutable_serviceable()->set_lost_sale_cost(200);
  const Compiled compiled = Compile(model, {}).value();
  const double served = EvaluateServed(model.recovery(), compiled.policy).cost;
  EXPECT_NEAR(compiled.result.lower_bound(), served, 1e-3);
  EXPECT_NEAR(brute::OptimalCost(model.recovery()), served, 1e-3);
}

// The method's weak spot, since a full store cuts off the spread that it assumes.
TEST(LeadTimeTest, AStoreThatIsOftenFullCostsMore) {
  for (const auto& [capacity, most] : {std::pair(3, 0.12), {6, 0.07}}) {
    v1::Model model = SlowItem(3, 5);
    model.mutable_recovery()->mutable_serviceable()->set_capacity(capacity);
    EXPECT_LE(AvoidableGap(model), most) << capacity;
  }
}

TEST(LeadTimeTest, AHorizonClaimsWhatItCosts) {
  for (const int variant : {1, 6, 13}) {
    v1::Model model = SlowItem(3, variant);
    model.mutable_recovery()->set_horizon(7);
    model.mutable_recovery()->mutable_start()->set_serviceable(4);
    const Compiled compiled = Compile(model, {}).value();
    const double served = EvaluateServed(model.recovery(), compiled.policy).cost;
    EXPECT_NEAR(compiled.result.lower_bound(), served, 0.03 * served) << variant;
    EXPECT_LE(served, 1.01 * brute::OptimalCost(model.recovery())) << variant;
  }
}

// Cases of the lost-sales test bed (Zipkin 2008), with Poisson demand of mean 5 and holding cost 1.
TEST(LeadTimeTest, ComesNearThePublishedOptima) {
  const struct {
    int lead_time;
    int shortage;
    double optimum;
  } cases[] = {{2, 4, 4.40}, {4, 4, 4.73}, {4, 19, 8.89}};
  for (const auto& c : cases) {
    const v1::SolveResult result = Solve(ModelFrom(absl::StrFormat(R"(
name: bed
recovery:
  lead_time: %d
  demand: {poisson: {mean: 5}}
  manufacture: {unit_cost: 0, capacity: 50}
  serviceable: {capacity: 150, holding_cost: 1, lost_sale_cost: %d}
)",
                                                                   c.lead_time, c.shortage + 1)),
                                         {})
                                       .value();
    EXPECT_NEAR(result.avoidable_cost(), c.optimum, 0.015 * c.optimum);
  }
}

// The solver's value of an action and the forward evaluation must both see the same late arrivals.
TEST(LeadTimeTest, NoAlternativeIsPricedBelowTheDecision) {
  for (int stock = 0; stock < 12; ++stock) {
    const Questions questions = {
        .rules = false,
        .ignoring_carbon = false,
        .state =
            StateOf({{Input::kServiceable, stock}, {Input::kOnOrder, 2}, {Input::kReturned, 1}})};
    const v1::Explanation explanation = Explain(SlowItem(3, 11), {}, questions).value();
    ASSERT_GT(explanation.options_size(), 1);
    for (const auto& option : explanation.options()) EXPECT_GE(option.extra_cost(), -1e-4) << stock;
  }
}

}  // namespace
}  // namespace capstock
