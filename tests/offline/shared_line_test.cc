// Small items on one line, held against a brute force over their joint stocks.

#include <algorithm>
#include <cmath>
#include <functional>

#include "absl/strings/substitute.h"
#include "engine/policy/plan_period.h"
#include "offline/compile/compiler/batch.h"
#include "offline/compile/compiler/compile.h"
#include "offline/plan/allocation/year_plan.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

// Its demand is Poisson, its lead time is 1, and a unit takes an hour.
struct SmallItem {
  double mean = 0;
  double margin = 0;  // What a lost sale forgoes, where holding a unit costs 1.
  double setup_cost = 0;
};

struct Line {
  const char* name;
  std::vector<SmallItem> items;
  int hours = 0;
  int setup_hours = 0;
  int most_stock = 0;  // Of each item, on hand and on order.
};

using Stocks = std::vector<int>;

// The avoidable cost of a line by relative value iteration. It shares no code with the product.
class JointLine {
 public:
  explicit JointLine(const Line& line) : line_(line), side_(line.most_stock + 1) {
    for (Stocks stocks(line.items.size()); stocks.back() < side_;) {
      states_.push_back(stocks);
      for (size_t i = 0; ++stocks[i] == side_ && i + 1 < stocks.size(); ++i) stocks[i] = 0;
    }
  }

  const std::vector<Stocks>& states() const { return states_; }

  int Load(const Stocks& order) const {
    int load = 0;
    for (const int units : order) load += units > 0 ? units + line_.setup_hours : 0;
    return load;
  }

  // The long-run cost a period, if each state takes the best of its `orders`.
  double Cost(const std::function<std::vector<Stocks>(size_t)>& orders) const {
    std::vector<double> costs;
    std::vector<std::vector<std::pair<size_t, double>>> lefts;
    std::vector<std::vector<std::pair<size_t, double>>> choices;  // The order's index and cost.
    for (size_t s = 0; s < states_.size(); ++s) {
      costs.push_back(AfterDemand(states_[s], lefts.emplace_back()));
      auto& own = choices.emplace_back();
      for (const Stocks& order : orders(s)) {
        size_t shift = 0;
        double setups = 0;
        for (size_t i = order.size(); i-- > 0;) {
          shift = shift * side_ + std::min(order[i], line_.most_stock - states_[s][i]);
          setups += order[i] > 0 ? line_.items[i].setup_cost : 0;
        }
        own.emplace_back(shift, setups);
      }
    }
    std::vector<double> values(states_.size());
    for (;;) {
      std::vector<double> next(values.size(), HUGE_VAL);
      double low = HUGE_VAL;
      double high = -HUGE_VAL;
      for (size_t s = 0; s < values.size(); ++s) {
        for (const auto& [shift, setups] : choices[s]) {
          double value = costs[s] + setups;
          for (const auto& [left, chance] : lefts[s]) value += chance * values[left + shift];
          next[s] = std::min(next[s], value);
        }
        low = std::min(low, next[s] - values[s]);
        high = std::max(high, next[s] - values[s]);
      }
      if (high - low < 1e-3 * high) return (low + high) / 2;
      for (size_t s = 0; s < values.size(); ++s) values[s] = std::lerp(values[s], next[s], 0.8);
    }
  }

 private:
  // Returns the period's holding and shortage costs, and lists the stocks that it may leave.
  double AfterDemand(const Stocks& stocks, std::vector<std::pair<size_t, double>>& lefts) const {
    double cost = 0;
    lefts = {{0, 1.0}};
    for (size_t i = stocks.size(); i-- > 0;) {
      const SmallItem& item = line_.items[i];
      std::vector<std::pair<size_t, double>> joint;
      double rest = 1;
      double chance = std::exp(-item.mean);
      double held = 0;
      for (int sold = 0; sold <= stocks[i]; chance *= item.mean / ++sold) {
        const double own = sold < stocks[i] ? chance : rest;
        rest -= own;
        held += own * (stocks[i] - sold);
        for (const auto& [left, before] : lefts) {
          if (before * own > 1e-7)
            joint.emplace_back(left * side_ + stocks[i] - sold, before * own);
        }
      }
      cost += held + item.margin * (item.mean - stocks[i] + held);
      lefts = std::move(joint);
    }
    double total = 0;
    for (const auto& left : lefts) total += left.second;
    for (auto& left : lefts) left.second /= total;
    return cost;
  }

  const Line& line_;
  int side_;
  std::vector<Stocks> states_;  // The first item's stock changes fastest.
};

std::vector<Policy> NightFor(const Line& line) {
  constexpr int kPeriods = 27;
  std::vector<v1::Model> models;
  for (const SmallItem& item : line.items) {
    v1::Model& model = models.emplace_back(
        ModelFrom(absl::Substitute(R"(
name: item$0
recovery:
  demand: {poisson: {mean: $1}}
  manufacture: {unit_cost: 10, setup_cost: $2, capacity: 1000}
  serviceable: {holding_cost: 1, lost_sale_cost: $3, capacity: 1000}
)",
                                   models.size(), item.mean, item.setup_cost, 11 + item.margin)));
    v1::Forecast& forecast = *model.mutable_recovery()->mutable_forecast();
    forecast.set_period("week");
    forecast.set_first_day("2026-01-05");
    forecast.set_decided_periods(1);
    auto& use = *model.mutable_recovery()->mutable_item()->mutable_manufacture();
    use.set_name("line");
    use.set_unit_hours(1);
    use.set_setup_hours(line.setup_hours);
    for (int t = 0; t < kPeriods; ++t) {
      *forecast.add_demand() = model.recovery().demand();
      use.add_hours(static_cast<float>(line.hours));
      use.add_overtime_hours(0);
      use.add_prices(0);
    }
  }
  std::vector<SharingItem> sharing;
  sharing.reserve(models.size());
  for (v1::Model& model : models) sharing.push_back({model.mutable_recovery()});
  EXPECT_TRUE(PlanYear(sharing, Span::kWeek).report.converged());
  std::vector<Policy> policies;
  policies.reserve(models.size());
  for (const v1::Model& model : models)
    policies.push_back(Compile(model, ItemOptions({})).value().policy);
  return policies;
}

class SharedLineTest : public testing::TestWithParam<Line> {};

INSTANTIATE_TEST_SUITE_P(
    Lines, SharedLineTest,
    testing::Values(Line{"Roomy", {{2, 9}, {3, 19}}, 8, 0, 15},
                    Line{"Tight", {{2, 9}, {3, 19}}, 6, 0, 17},
                    Line{"Full", {{2, 9}, {3, 19}}, 5, 0, 19},
                    Line{"Short", {{3, 4}, {3, 19}}, 4, 0, 17},
                    Line{"WithSetUps", {{2, 9, 5}, {3, 19, 8}}, 9, 1, 19},
                    Line{"Three", {{1, 9}, {1, 19}, {1.5, 5}}, 4, 0, 8},
                    Line{"ThreeWithSetUps", {{1, 9, 3}, {0.7, 19, 2}, {1, 9, 4}}, 5, 1, 8}),
    [](const auto& one) { return one.param.name; });

TEST_P(SharedLineTest, ThePlanIsWithinThreePerCentOfTheJointOptimum) {
  const Line& line = GetParam();
  const JointLine joint(line);
  std::vector<Stocks> every;
  std::ranges::copy_if(joint.states(), std::back_inserter(every),
                       [&](const Stocks& order) { return joint.Load(order) <= line.hours; });
  const double optimum = joint.Cost([&](size_t /*state*/) { return every; });

  const std::vector<Policy> policies = NightFor(line);
  const double planned = joint.Cost([&](size_t state) {
    std::vector<ItemRequest> requests;
    requests.reserve(policies.size());
    for (size_t i = 0; i < policies.size(); ++i)
      requests.push_back(
          {&policies[i], StateOf({{Input::kServiceable, joint.states()[state][i]}})});
    const PeriodOrders plan = PlanPeriod(requests).value();
    Stocks order;
    for (const Order& one : plan.orders) order.push_back(static_cast<int>(one.manufacture));
    EXPECT_LE(joint.Load(order), line.hours);
    return std::vector<Stocks>{order};
  });
  RecordProperty("excess", absl::StrCat(planned / optimum - 1));
  EXPECT_THAT(planned / optimum, testing::AllOf(testing::Gt(0.998), testing::Lt(1.03)));
}

}  // namespace
}  // namespace capstock
