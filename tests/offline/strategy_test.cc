#include "absl/strings/str_replace.h"
#include "offline/compile/compiler/compile.h"
#include "offline/solve/strategy/verify.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

constexpr const char* kSmall = R"(
name: small
strategy:
  first_year: 2030
  years: 2
  discount_rate: 0.25
  demand: [100]
  price: 50
  lost_sale_cost: 0
  manufacture: {unit_cost: 10, emissions_per_unit: 2, capacity: 100}
  serviceable: {capacity: 500, end_min: 0, holding_cost: 1}
  scheme: {annual_surrender_share: 1, auctions_per_year: 1, lot: 1, buy_price: [5], buy_limit: 1000, holding_end_min: 0}
)";

v1::Model Small(absl::string_view from = "name", absl::string_view to = "name") {
  return ModelFrom(absl::StrReplaceAll(kSmall, {{from, to}}));
}

// Each year earns 4,000 before carbon, and all 400 tonnes are bought in the second, at 5.
TEST(StrategyTest, SolvesAPlanWorkedByHand) {
  const v1::SolveResult result = Solve(Small(), {}).value();
  EXPECT_NEAR(result.npv(), 4000 * 0.8 + 2000 * 0.64, 1e-6);
  EXPECT_EQ(result.emissions(), 400);
  EXPECT_EQ(result.strategy().years(1).surrender(), 400);
  EXPECT_NEAR(result.strategy().years(1).allowance_value(), 5, 1e-6);
  EXPECT_NEAR(result.strategy().years(0).allowance_value(), 5 * 0.8, 1e-6);
  EXPECT_FALSE(result.has_cost() || result.strategy().has_without_investment());
}

// With too few allowances to be had, one more makes half a unit, which earns 20.
TEST(StrategyTest, AnAllowanceIsWorthMoreThanItsPriceWhereALimitBinds) {
  const v1::PlanYear last =
      Solve(Small("buy_limit: 1000", "buy_limit: 150"), {}).value().strategy().years(1);
  EXPECT_NEAR(last.allowance_value(), 20, 1e-6);
  EXPECT_NEAR(last.allowance_value_lots_fixed(), 20, 1e-6);
}

TEST(StrategyTest, SaysWhichRequirementCannotBeMet) {
  EXPECT_TRUE(IsRefused(Solve(Small("500, end_min: 0", "500, end_min: 300"), {}).status(),
                        {"strategy.serviceable.end_min: 300 cannot be met in 2031: at most 200"}));
  EXPECT_TRUE(IsRefused(Solve(Small("holding_end_min: 0", "holding_end_min: 7"), {}).status(),
                        {"strategy.scheme.holding_end_min: 7 cannot be met in 2031: at most 0"}));
  v1::Model both = Small("500, end_min: 0", "500, end_min: 200");
  both.mutable_strategy()->mutable_scheme()->set_compliance_end_min(1700);
  EXPECT_TRUE(IsRefused(Solve(both, {}).status(),
                        {"compliance_end_min", "at most 1600", "beside the other"}));
}

TEST(StrategyTest, VerificationNoticesAnyAmountThatIsChanged) {
  const v1::Model model = ModelFrom(ReadBytes(InTree("examples/paper-mill.yaml")));
  const v1::SolveResult result = Solve(model, {}).value();
  EXPECT_NEAR(result.emissions() / result.strategy().without_investment().emissions(), 1 - 0.524,
              0.002);
  EXPECT_NEAR(Total(VerifyPlan(model.strategy(), result.strategy()).value()), result.npv(), 1e-3);
  for (const char* name :
       {"sales", "manufacture", "remanufacture", "emissions", "virgin_bought", "recovered_bought",
        "virgin", "recovered", "serviceable", "expansion", "free_allowances", "buy", "sell",
        "moved", "surrender", "holding_account", "compliance_account"}) {
    v1::StrategyResult plan = result.strategy();
    const auto* field = v1::PlanYear::descriptor()->FindFieldByName(name);
    v1::PlanYear& year = *plan.mutable_years(4);
    v1::PlanYear::GetReflection()->SetDouble(
        &year, field, v1::PlanYear::GetReflection()->GetDouble(year, field) + 10);
    EXPECT_TRUE(Fails(VerifyPlan(model.strategy(), plan).status(), absl::StatusCode::kInternal,
                      {"in 2019"}))
        << name;
  }
}

TEST(StrategyTest, ATimeLimitIsReportedAndCompilesNothing) {
  v1::SolveOptions options;
  options.set_time_limit_seconds(1e-9);
  EXPECT_EQ(Solve(Small(), options).value().stop_reason(), v1::STOP_REASON_TIME_LIMIT);
  EXPECT_TRUE(Fails(Compile(Small(), options).status(), absl::StatusCode::kDeadlineExceeded));
}

}  // namespace
}  // namespace capstock
