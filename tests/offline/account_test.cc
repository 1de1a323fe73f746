// The account with a grant in each period.

#include <random>

#include "offline/compile/compiler/compile.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

TEST(AccountTest, BuysWholeLotsToCoverAndSellsASurplus) {
  v1::Model model = ModelFrom(R"(
name: account
account:
  emissions: [10]
  carbon: {bank_limit: 60, grant: 3, buy_limit: 100, sell_limit: 100, lot: 5, buy_price: 30, sell_price: 29}
  shortfall_cost: 200
  holding_cost: 2
)");
  const Compiled compiled = Compile(model, {}).value();
  const auto trade = [&compiled](double held) {
    const Decision decision = compiled.policy.Decide(StateOf({{Input::kAllowances, held}})).value();
    return decision[Output::kBuy] - decision[Output::kSell];
  };
  EXPECT_EQ(trade(0), 10);
  EXPECT_EQ(trade(3), 5);
  EXPECT_EQ(trade(8), 0);
  EXPECT_LE(trade(58), -40);
  EXPECT_NEAR(compiled.result.quantities().allowances_bought(), 7, 0.01);
}

TEST(AccountTest, AGrantThatJustCoversTheEmissionsCostsNothing) {
  const v1::SolveResult result = Solve(ModelFrom(R"(
name: account
account: {emissions: [10], carbon: {grant: 10, bank_limit: 60}, shortfall_cost: 200, holding_cost: 2}
)"),
                                       {})
                                     .value();
  EXPECT_EQ(result.stop_reason(), v1::STOP_REASON_CONVERGED);
  EXPECT_TRUE(result.exact());
  for (const double figure : {result.cost(), result.lower_bound(), result.upper_bound()})
    EXPECT_NEAR(figure, 0, 1e-9);
}

// Whole tonnes, and none of the solver's code: the least total over many periods, by backward
// induction, grows by the least long-run cost in each further one.
double BruteForceAccountCost(const v1::AccountModel& model) {
  constexpr int kPeriods = 840;  // A multiple of the length of any short cycle.
  const v1::Carbon& carbon = model.carbon();
  const auto bank = static_cast<int>(carbon.bank_limit());
  const int levels = carbon.price_levels_size();
  std::vector<std::vector<double>> totals(levels, std::vector<double>(bank + 1));
  double cost = 0;
  for (int period = 1; period <= 2 * kPeriods; ++period) {
    const std::vector<std::vector<double>> later = totals;
    for (int state = 0; state < levels * (bank + 1); ++state) {
      const int level = state % levels;
      const int held = state / levels;
      const auto& price = carbon.price_levels(level);
      double& best = totals[level][held] = INFINITY;
      for (auto trade = static_cast<int>(-carbon.sell_limit()); trade <= carbon.buy_limit();
           ++trade) {
        const double cover = held + carbon.grant() + trade;
        if (cover < 0 || std::fmod(trade, carbon.lot()) != 0) continue;
        double sum = 0;
        for (const double emitted : model.emissions()) {
          const int left = std::clamp(static_cast<int>(cover - emitted), 0, bank);
          sum +=
              model.shortfall_cost() * std::max(emitted - cover, 0.0) + model.holding_cost() * left;
          for (int next = 0; next < levels; ++next)
            sum += carbon.price_transitions(level).to(next) * later[next][left];
        }
        best = std::min(
            best, trade * (trade > 0 ? price.buy() : price.sell()) + sum / model.emissions_size());
      }
    }
    if (period % kPeriods != 0) continue;
    for (const std::vector<double>& row : totals)
      cost += (period == kPeriods ? -1 : 1) * row[0] / levels / kPeriods;
  }
  return cost;
}

v1::Model RandomAccount(int seed) {
  std::mt19937 random(seed);
  const auto up_to = [&random](unsigned most) {
    return static_cast<double>(random() % (most + 1));
  };
  v1::Model model;
  model.set_name("account");
  v1::AccountModel& account = *model.mutable_account();
  for (int i = 0; i <= seed % 3; ++i) account.add_emissions(up_to(5));
  account.set_shortfall_cost(up_to(100));
  account.set_holding_cost(up_to(3));
  v1::Carbon& carbon = *account.mutable_carbon();
  carbon.set_bank_limit(up_to(6));
  carbon.set_grant(up_to(4));
  carbon.set_buy_limit(up_to(4));
  carbon.set_sell_limit(up_to(3));
  carbon.set_lot(1 + up_to(1));
  const int levels = 1 + seed % 2;
  const double moving = up_to(2) / 4;
  for (int level = 0; level < levels; ++level) {
    v1::Carbon::PriceLevel& price = *carbon.add_price_levels();
    price.set_buy(10 + 30 * level + up_to(20));
    price.set_sell(price.buy() - up_to(10));
    v1::Carbon::PriceTransition& row = *carbon.add_price_transitions();
    for (int next = 0; next < levels; ++next)
      row.add_to(next != level ? moving : 1 - moving * (levels - 1));
  }
  return model;
}

TEST(AccountTest, AgreesWithBruteForceAndClosesItsBounds) {
  for (int seed = 0; seed < 150; ++seed) {
    const v1::Model model = RandomAccount(seed);
    SCOPED_TRACE(model.ShortDebugString());
    const v1::SolveResult result = Solve(model, {}).value();
    ASSERT_EQ(result.stop_reason(), v1::STOP_REASON_CONVERGED);
    ASSERT_TRUE(result.exact());
    ASSERT_NEAR(result.cost(), BruteForceAccountCost(model.account()), 1e-4);
    ASSERT_NEAR(result.lower_bound(), result.upper_bound(),
                1e-6 * std::max(std::abs(result.cost()), 1.0));
  }
}

TEST(AccountTest, StopsSoonerForALooserTolerance) {
  const v1::Model model = ModelFrom(R"(
name: account
account:
  emissions: [0.3, 9.1, 10.7, 31.9]
  carbon: {bank_limit: 500, grant: 3, buy_limit: 11, sell_limit: 5, buy_price: 30, sell_price: 20}
  shortfall_cost: 200
  holding_cost: 0.1
)");
  v1::SolveOptions loose;
  loose.set_tolerance(0.1);
  const v1::SolveResult rough = Solve(model, loose).value();
  const v1::SolveResult fine = Solve(model, {}).value();
  EXPECT_FALSE(fine.exact());
  EXPECT_LT(rough.sweeps(), fine.sweeps());
  EXPECT_LE(rough.lower_bound(), fine.upper_bound());
  EXPECT_NEAR(fine.lower_bound(), fine.upper_bound(), 1e-6 * fine.upper_bound());
}

}  // namespace
}  // namespace capstock
