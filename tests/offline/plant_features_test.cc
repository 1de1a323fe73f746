#include <cmath>
#include <random>

#include "engine/model/prices.h"
#include "offline/compile/compiler/compile.h"
#include "offline/forecast/stationary/season.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

TEST(PricesTest, APolicyBanksAllowancesWhileTheyAreCheap) {
  const Policy policy = PolicyFrom(ModelFrom(R"(
name: banker
recovery:
  demand: {pmf: {1: 1}}
  manufacture: {unit_cost: 1, capacity: 1, emissions_per_unit: 1}
  serviceable: {capacity: 1, lost_sale_cost: 500}
  carbon:
    bank_limit: 6
    buy_limit: 4
    price_levels: [{buy: 10}, {buy: 50}]
    price_transitions: [{to: [0.5, 0.5]}, {to: [0.5, 0.5]}]
)"));
  const auto bought = [&policy](double price) {
    return policy
        .Decide(StateOf(
            {{Input::kServiceable, 1}, {Input::kAllowances, 2}, {Input::kAllowancePrice, price}}))
        .value()[Output::kBuy];
  };
  EXPECT_EQ(bought(29), 4);
  EXPECT_EQ(bought(31), 0);
}

// Quarterly prices that change level after every fourth quote.
TEST(PricesTest, ALevelLastsAsLongWhateverThePeriod) {
  std::vector<Quote> quotes;
  for (int i = 0; i <= 16; ++i) quotes.push_back({91.0 * i, i / 4 % 2 == 0 ? 10.0 : 30.0});
  for (const auto& [days, leaving] : {std::pair(91.0, 0.25), {7, 0.25 / 13}, {182, 0.375}}) {
    v1::Carbon carbon;
    EXPECT_EQ(FitPrices({quotes, 3, days, 0.1}, carbon), 0);
    ASSERT_EQ(carbon.price_levels_size(), 2);
    EXPECT_DOUBLE_EQ(carbon.price_levels(1).sell(), 27);
    EXPECT_DOUBLE_EQ(carbon.price_transitions(0).to(1), leaving);
    EXPECT_NEAR(MeanPrice(carbon).buy, 20, 1e-6);
  }
}

TEST(SeasonTest, FindsASeasonButNotATrendOrNoise) {
  std::mt19937 random(2);
  const auto fit = [&random](int months, double swing, double trend) {
    std::vector<double> quantities;
    std::vector<int> positions;
    for (int i = 0; i < months; ++i) {
      positions.push_back((i + 5) % 12);
      quantities.push_back((100 + trend * i) * (positions.back() == 11 ? 1 + swing : 1) +
                           static_cast<double>(random() % 21) - 10);
    }
    return FitSeason(quantities, positions, 12);
  };
  const std::vector<v1::Distribution> season = fit(48, 1, 0);
  ASSERT_EQ(season.size(), 12);
  EXPECT_NEAR(season[11].normal().mean(), 200, 10);
  EXPECT_NEAR(season[0].normal().mean(), 100, 10);
  EXPECT_TRUE(fit(35, 1, 0).empty());
  int found = 0;
  for (int trial = 0; trial < 300; ++trial) found += fit(48, 0, trial % 2 * 4).empty() ? 0 : 1;
  EXPECT_LE(found, 3);
}

}  // namespace
}  // namespace capstock
