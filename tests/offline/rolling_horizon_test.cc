#include "engine/model/pmf.h"
#include "offline/compile/compiler/compile.h"
#include "offline/serve/insight/explain.h"
#include "tests/support/fixtures.h"
#include "tests/support/random_model.h"
#include "tests/support/served.h"

namespace capstock {
namespace {

// From the first ISO week, so that a period's number is also its place in the calendar.
v1::Forecast& AddWeeks(v1::Model& model, int decided) {
  v1::Forecast& forecast = *model.mutable_recovery()->mutable_forecast();
  forecast.set_period("week");
  forecast.set_first_day("2024-01-01");
  forecast.set_decided_periods(decided);
  return forecast;
}

TEST(RollingHorizonTest, AForecastThatEndsIsServedAtTheOptimumOfThatHorizon) {
  int tried = 0;
  for (int seed = 0; seed < 300; ++seed) {
    const v1::Model finite = RandomModel(seed);
    const v1::RecoveryModel& truth = finite.recovery();
    if (!truth.has_horizon() || truth.serviceable().max_backlog() > 0) continue;
    SCOPED_TRACE(finite.ShortDebugString());
    v1::Model model = finite;
    v1::Forecast& forecast = AddWeeks(model, truth.horizon());
    forecast.set_ends(true);
    for (int k = 0; k < truth.horizon(); ++k)
      *forecast.add_demand() = truth.has_demand() ? truth.demand() : truth.demand_by_period(k);
    *forecast.mutable_returns() = truth.returns_by_period();
    v1::RecoveryModel& recovery = *model.mutable_recovery();
    recovery.clear_horizon();
    recovery.clear_demand_by_period();
    recovery.clear_returns_by_period();
    *recovery.mutable_demand() = forecast.demand(0);
    const double optimum = brute::OptimalCost(truth);
    EXPECT_NEAR(EvaluateServed(truth, PolicyFrom(model)).cost, optimum,
                1e-4 * (1 + std::abs(optimum)));
    ++tried;
  }
  EXPECT_GT(tried, 20);
}

constexpr const char* kLotsOfTen = R"(
name: lots
recovery:
  demand: {poisson: {mean: 4}}
  manufacture: {unit_cost: 10, setup_cost: 60, capacity: 60}
  serviceable: {capacity: 60, holding_cost: 1, lost_sale_cost: 60}
)";

// From zero values it would stop ordering, since three periods cannot repay a set-up.
TEST(RollingHorizonTest, AForecastOfNoChangeDecidesAsTheLongRunDoes) {
  for (const int lead_time : {0, 1, 3}) {
    v1::Model model = ModelFrom(kLotsOfTen);
    model.mutable_recovery()->set_lead_time(lead_time);
    const Policy long_run = PolicyFrom(model);
    v1::Forecast& forecast = AddWeeks(model, 2);
    for (int k = 0; k < 3; ++k) *forecast.add_demand() = model.recovery().demand();
    const Policy rolling = PolicyFrom(model);
    for (int stock = 0; stock < 40; ++stock) {
      const State state = StateOf({{Input::kServiceable, stock}, {Input::kOnOrder, 3}});
      EXPECT_EQ(rolling.Decide(state)->values, long_run.Decide(state)->values) << stock;
    }
  }
}

// A rule that put off an order past the decided periods would otherwise seem to save its set-up.
TEST(RollingHorizonTest, ARuleIsChargedForTheStockThatItEndsOn) {
  v1::Model model = ModelFrom(kLotsOfTen);
  v1::Forecast& forecast = AddWeeks(model, 3);
  for (const double mean : {4, 4, 12, 4}) forecast.add_demand()->mutable_poisson()->set_mean(mean);
  const v1::Explanation explanation = Explain(model, {}, {}).value();
  EXPECT_LT(explanation.tree().extra_avoidable_share(), 0.005);
  for (const v1::SimpleRule& rule : explanation.rules()) {
    EXPECT_GT(rule.extra_cost(), 0.1) << rule.words();
    EXPECT_GT(rule.extra_avoidable_share(), rule.extra_share());
  }
}

TEST(SketchTest, KeepsTheMeanTheSpreadAndTheTail) {
  for (const auto& [mean, sd] :
       {std::pair(0.4, 9.0), {30.0, 90.0}, {200.0, 40.0}, {9000.0, 2500.0}}) {
    v1::Distribution distribution;
    distribution.mutable_negative_binomial()->set_mean(mean);
    distribution.mutable_negative_binomial()->set_sd(sd);
    const Pmf sketch = Pmf::Sketch(distribution);
    const Pmf whole(distribution);
    EXPECT_LT(sketch.quantities().size(), 300);
    EXPECT_NEAR(sketch.mean(), mean, 0.002 * mean);
    EXPECT_NEAR(std::sqrt(sketch.Variance()), sd, 0.002 * sd);
    const int64_t high = whole.Exceeded(0.002);
    EXPECT_NEAR(sketch.Excess(high), whole.Excess(high), 0.03 * whole.Excess(high));
  }
}

}  // namespace
}  // namespace capstock
