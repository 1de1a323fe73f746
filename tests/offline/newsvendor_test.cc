#include <map>
#include <random>

#include "offline/compile/compiler/compile.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

// Tries every order in every state. Returns the cost and the first order.
std::pair<double, int> BruteForce(const v1::NewsvendorModel& model) {
  const auto quota = static_cast<int>(model.quota());
  double total = 0;
  for (const auto& [demand, weight] : model.demand().pmf()) total += weight;
  std::vector<std::pair<double, int>> best(quota + 1);
  for (int left = 0; left <= quota; ++left) best[left].first = -model.quota_reward() * left;
  for (int period = 0; period < model.periods(); ++period) {
    const auto later = std::exchange(best, std::vector(quota + 1, std::pair(1e99, 0)));
    for (int left = 0; left <= quota; ++left) {
      for (int order = 0; order <= 15; ++order) {
        double cost = 0;
        for (const auto& [demand, weight] : model.demand().pmf()) {
          const int waste = std::max(order - demand, 0);
          cost +=
              weight / total *
              (model.overage_cost() * waste + model.underage_cost() * std::max(demand - order, 0) +
               model.disposal_tax() * std::max(waste - left, 0) +
               later[std::max(left - waste, 0)].first);
        }
        if (cost < best[left].first - 1e-9) best[left] = {cost, order};
      }
    }
  }
  return best[quota];
}

TEST(NewsvendorTest, MatchesBruteForceAndBeatsEveryBaseline) {
  std::mt19937 random(5);
  const auto below = [&random](int count) { return static_cast<int>(random() % count); };
  for (int trial = 0; trial < 400; ++trial) {
    v1::Model whole;
    whole.set_name("random");
    v1::NewsvendorModel& model = *whole.mutable_newsvendor();
    for (int i = below(5); i >= 0; --i)
      (*model.mutable_demand()->mutable_pmf())[below(14)] = 1 + below(4);
    model.set_overage_cost(below(4));
    model.set_underage_cost(below(9));
    model.set_disposal_tax(1 + below(9));
    model.set_quota_reward(model.disposal_tax() * below(3) / 2);
    model.set_quota(below(20));
    model.set_periods(1 + below(6));
    SCOPED_TRACE(model.ShortDebugString());
    const v1::SolveResult result = Compile(whole, {}).value().result;
    const auto [cost, order] = BruteForce(model);
    EXPECT_NEAR(result.cost(), cost, 1e-8);
    EXPECT_EQ(result.order(), order);
    ASSERT_EQ(result.newsvendor().baselines_size(), 4);
    for (const auto& baseline : result.newsvendor().baselines())
      EXPECT_GE(baseline.cost(), cost - 1e-8);
    if (model.periods() == 1) {
      EXPECT_NEAR(result.newsvendor().baselines(3).cost(), cost, 1e-8);
    }
  }
}

// (1 + 3) q / 100 + 4 (q - 20) / 100 = 3 at q = 47.5, and without a quota at 37.5.
TEST(NewsvendorTest, SolvesAUniformDemandWorkedByHand) {
  const Compiled compiled = Compile(ModelFrom(R"(
name: even
newsvendor: {demand: {uniform: {max: 100}}, overage_cost: 1, underage_cost: 3, disposal_tax: 4, quota: 20}
)"),
                                    {})
                                .value();
  EXPECT_NEAR(compiled.result.order(), 47.5, 1e-9);
  EXPECT_NEAR(compiled.result.cost(), (47.5 * 47.5 + 3 * 52.5 * 52.5 + 4 * 27.5 * 27.5) / 200,
              1e-9);
  const auto& baselines = compiled.result.newsvendor().baselines();
  EXPECT_NEAR(baselines[0].order(), 37.5, 1e-9);
  EXPECT_NEAR(baselines[1].order(), 75, 1e-9);
  EXPECT_NEAR(baselines[2].order(), 57.5, 1e-9);
  EXPECT_NEAR(compiled.policy.Decide(StateOf({{Input::kQuota, 0.9}})).value()[Output::kOrder], 37.5,
              1e-9);
}

TEST(NewsvendorTest, ACoarseGridSaysSoAndLosesLittle) {
  const v1::Model model = ModelFrom(R"(
name: large
newsvendor: {demand: {normal: {mean: 900, sd: 100}}, overage_cost: 1, underage_cost: 3, disposal_tax: 4, quota: 500, periods: 10}
)");
  v1::SolveOptions options;
  options.set_max_states(400);
  const v1::SolveResult coarse = Solve(model, options).value();
  EXPECT_FALSE(coarse.exact());
  EXPECT_LE(coarse.states(), 400);
  EXPECT_NEAR(coarse.cost() / Solve(model, {}).value().cost(), 1, 0.01);
}

}  // namespace
}  // namespace capstock
