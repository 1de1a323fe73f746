// The account under a compliance year.

#include <boost/random/normal_distribution.hpp>
#include <functional>
#include <iostream>
#include <numbers>
#include <random>

#include "absl/strings/str_format.h"
#include "offline/compile/compiler/compile.h"
#include "offline/plan/carbon/emissions_outlook.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

using absl::CivilDay;

constexpr const char* kEurope = "allocation: 2080, allocation_date: 06-30, deadline: 09-30";
constexpr const char* kCalifornia =
    "allocation: 2080, allocation_date: 10-24, allocation_in_advance: true, deadline: 11-01, "
    "annual_surrender_share: 0.3, closing_years: [2027]";

// It emits 60 t a week.
v1::Model YearlyAccount(const std::string& scheme, double buy_limit = 1e6) {
  return ModelFrom(absl::StrFormat(R"(
name: account
account:
  compliance: {%s, penalty: 100}
  carbon: {buy_price: 78, sell_price: 77, buy_limit: %g, sell_limit: 1000000}
  outlook: {period: week, first_day: 2026-01-05, means: [60], period_error: 0.2, level_error: 0.1}
)",
                                   scheme, buy_limit));
}

State BooksOn(CivilDay day, double held, double emitted, double owed) {
  State state = StateOf({{Input::kAllowances, held}});
  state.date = day;
  state.emitted = emitted;
  state.owed = owed;
  return state;
}

double TradeOf(const Policy& policy, const State& state) {
  const Decision decision = policy.Decide(state).value();
  return decision[Output::kBuy] - decision[Output::kSell];
}

TEST(ComplianceTest, SpreadsTheGapAndSellsOnlyWhatAHighYearLeaves) {
  const Policy policy = PolicyFrom(YearlyAccount(kEurope));
  // 365 days at 60 t a week are 3,129 t, and the gap of 1,049 t is spread over 53 trades.
  EXPECT_EQ(TradeOf(policy, BooksOn(CivilDay(2026, 1, 1), 0, 0, 0)), 20);
  EXPECT_EQ(TradeOf(policy, BooksOn(CivilDay(2026, 1, 1), 1900, 0, 0)), 0);
  // A high year is 3 * hypot(313, 87) = 974 t more.
  EXPECT_EQ(TradeOf(policy, BooksOn(CivilDay(2026, 1, 1), 2500, 0, 0)), -477);
  EXPECT_EQ(TradeOf(policy, BooksOn(CivilDay(2026, 12, 21), 3150, 3050, 0)), 0);
  EXPECT_GE(TradeOf(policy, BooksOn(CivilDay(2026, 10, 1), 0, 0, 500)), 500) << "overdue";
}

TEST(ComplianceTest, KeepsWhatADeadlineNeedsBeforeTheAllocationComes) {
  const Policy policy =
      PolicyFrom(YearlyAccount("allocation: 9000, allocation_date: 06-30, deadline: 04-30"));
  EXPECT_EQ(TradeOf(policy, BooksOn(CivilDay(2026, 2, 2), 3100, 280, 3000)), -100);
  EXPECT_EQ(TradeOf(policy, BooksOn(CivilDay(2026, 4, 20), 2000, 940, 3000)), 1000);
}

TEST(ComplianceTest, KnowsAPartSurrenderAndNextYearsAllocation) {
  const Policy policy = PolicyFrom(YearlyAccount(absl::StrCat(kCalifornia, ", expected_price: 1")));
  // Neither next year's allocation nor this year's, of 2,080 t each, counts for the deadline.
  EXPECT_EQ(TradeOf(policy, BooksOn(CivilDay(2026, 10, 26), 2080, 2500, 6000)), 1800 + 2080);
  EXPECT_EQ(TradeOf(policy, BooksOn(CivilDay(2027, 10, 26), 2080, 2500, 6000)), 6000 + 2080);
  EXPECT_EQ(TradeOf(policy, BooksOn(CivilDay(2026, 11, 2), 2080, 2600, 4200)), 0);
  const ComplianceRule& rule = *policy.compliance();
  // With less than next year's allocation in hand, one purchase still covers the deadline.
  const double bought = TradeOf(policy, BooksOn(CivilDay(2026, 10, 26), 600, 2500, 6000));
  EXPECT_EQ(rule.ForDeadline(rule.Usable(600 + bought, CivilDay(2026, 11, 1))), 1800);
}

TEST(ComplianceTest, OffsetsCountUpToTheirShare) {
  const auto due = [](const char* offsets) {
    return TradeOf(
        PolicyFrom(YearlyAccount(absl::StrCat(kEurope, ", expected_price: 1, ", offsets))),
        BooksOn(CivilDay(2026, 9, 28), 0, 0, 1000));
  };
  EXPECT_EQ(due("offsets: 0, offset_share: 0.06"), 1000);
  EXPECT_EQ(due("offsets: 5000, offset_share: 0.06"), 940);
}

TEST(ComplianceTest, OnlyAnExpectedPriceMakesTodaysMatter) {
  const Policy neutral = PolicyFrom(YearlyAccount(kEurope));
  const Policy with_view = PolicyFrom(YearlyAccount(absl::StrCat(kEurope, ", expected_price: 80")));
  State state = BooksOn(CivilDay(2026, 1, 1), 0, 0, 0);
  for (const auto& [price, bought] : {std::pair(60, 1049), {90, 0}}) {
    state[Input::kAllowancePrice] = price;
    EXPECT_EQ(TradeOf(neutral, state), 20);
    EXPECT_EQ(TradeOf(with_view, state), bought);
  }
  state[Input::kAllowancePrice] = 200;
  EXPECT_TRUE(neutral.Decide(state).value().clamped[static_cast<size_t>(Input::kAllowancePrice)]);
  state.owed.reset();
  EXPECT_TRUE(IsRefused(neutral.Decide(state).status(), {"owed", "needs this input"}));
}

// A plant under the EU's dates, which shares no code with the account. Each year has a level of its
// own, each week a season and noise, and the price is a random walk that starts at 78 each January.
class SimulatedYears {
 public:
  static constexpr int kYears = 1000;
  using Trader = std::function<double(const State&)>;

  static double MeanOn(CivilDay day) {
    return 60 * (1 + 0.4 * std::sin(2 * std::numbers::pi * absl::GetYearDay(day) / 365));
  }

  SimulatedYears(const Trader& trader, double buy_limit) {
    std::mt19937_64 random(7);
    boost::random::normal_distribution<> normal;
    double held = 0;
    double emitted = 0;
    double owed = 0;
    double level = 1;
    double week = 1;
    double price = 78;
    for (CivilDay day(2026); day.year() < 2026 + kYears; ++day) {
      if (day == CivilDay(day.year())) {
        owed += std::exchange(emitted, 0);
        level = 1 + 0.1 * normal(random);
        price = 78;
      }
      if (day == CivilDay(day.year(), 6, 30)) held += 2080;
      if (absl::GetWeekday(day) == absl::Weekday::monday) {
        week = 1 + 0.2 * normal(random);
        price *= std::exp(0.04 * normal(random) - 0.0008);
        State state = BooksOn(day, held, emitted, owed);
        state[Input::kAllowancePrice] = price;
        const double trade = std::min(trader(state), buy_limit);
        held += trade;
        turnover += std::abs(trade) / kYears;
        cost += (trade * (trade > 0 ? price : price - 1) + held * 78 * 0.08 / 52) / kYears;
      }
      emitted += MeanOn(day) / 7 * level * week;
      if (day != CivilDay(day.year(), 9, 30)) continue;
      const double surrendered = std::min(held, owed);
      held -= surrendered;
      owed -= surrendered;
      covered += owed < 1e-6 ? 1 : 0;
      cost += 100 * owed / kYears;
    }
  }

  int covered = 0;
  double cost = 0;  // A year: trades, interest on what is held, and penalties.
  double turnover = 0;
};

// docs/carbon.md quotes what this prints.
TEST(ComplianceTest, IsCoveredInAThousandYears) {
  const auto as_you_emit = [](const State& state) {
    const double to_come =
        state.date->month() <= 6 && state.date != CivilDay(state.date->year(), 6, 30) ? 2080 : 0;
    return std::max(std::ceil(*state.owed + *state.emitted - *state[Input::kAllowances] - to_come),
                    0.0);
  };
  const auto last_moment = [](const State& state) {
    const auto days = CivilDay(state.date->year(), 9, 30) - *state.date;
    return days >= 0 && days < 7
               ? std::max(std::ceil(*state.owed - *state[Input::kAllowances]), 0.0)
               : 0;
  };
  for (const double limit : {1e6, 25.0}) {
    const auto ours = [limit](const std::string& more) {
      v1::Model model = YearlyAccount(kEurope + more, limit);
      auto& means = *model.mutable_account()->mutable_outlook()->mutable_means();
      means.Clear();
      for (int k = 0; k < 52; ++k) means.Add(SimulatedYears::MeanOn(CivilDay(2026, 1, 8 + 7 * k)));
      return [policy = PolicyFrom(model)](const State& state) { return TradeOf(policy, state); };
    };
    const auto run = [limit](const char* name, const SimulatedYears::Trader& trader) {
      const SimulatedYears years(trader, limit);
      std::cout << absl::StrFormat("limit %g, %s: covered %d, cost %.0f, turnover %.0f\n", limit,
                                   name, years.covered, years.cost, years.turnover);
      return years;
    };
    const SimulatedYears even = run("evenly", ours(""));
    const SimulatedYears late = run("as late as is safe", ours(", expected_price: 1"));
    const SimulatedYears plain = run("as you emit", as_you_emit);
    EXPECT_EQ(run("at the last moment", last_moment).covered < 10, limit == 25);
    EXPECT_EQ(even.covered, SimulatedYears::kYears);
    EXPECT_GE(late.covered, 995);
    EXPECT_LT(even.turnover, 1.1 * plain.turnover);
  }
}

TEST(ComplianceTest, ErrorsAreMeasuredWithoutTheSeason) {
  std::mt19937_64 random(1);
  boost::random::normal_distribution<> normal;
  std::vector<double> steady;
  std::vector<double> shifting;
  for (int week = 0; week < 208; ++week) {
    steady.push_back(SimulatedYears::MeanOn(CivilDay(2026, 1, 1 + 7 * week)) + 6 * normal(random));
    shifting.push_back(steady.back() + (week / 52 % 2 == 0 ? 6 : -6));
  }
  v1::EmissionsOutlook outlook;
  MeasureErrors(steady, Span::kWeek, outlook);
  EXPECT_NEAR(outlook.period_error(), 0.1, 0.02);
  EXPECT_EQ(outlook.level_error(), 0.05);
  MeasureErrors(shifting, Span::kWeek, outlook);
  EXPECT_NEAR(outlook.level_error(), 0.2, 0.03);
}

}  // namespace
}  // namespace capstock
