// Two small remade items that share a cell and a core, held against a brute force over their joint
// stocks and the stock of cores. docs/resources.md quotes what this prints.

#include <algorithm>
#include <cmath>
#include <functional>
#include <iostream>

#include "absl/strings/str_format.h"
#include "engine/policy/plan_period.h"
#include "offline/compile/compiler/batch.h"
#include "offline/compile/compiler/compile.h"
#include "offline/plan/allocation/year_plan.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

// Demand and returns are Poisson, and lead times are 1. A new unit costs 10, holding one costs 1,
// and a lost sale forgoes 15. A core takes an hour in the cell.
struct Twin {
  double demand = 0;
  double saving = 0;  // Of a remade unit.
  double setup_cost = 0;
  double remake_setup_cost = 0;
};

struct Cell {
  const char* name;
  std::array<Twin, 2> items;
  double returns = 0;
  int hours = 0;
};

constexpr int kMostStock = 12;
constexpr int kCoreRoom = 8;
constexpr double kCoreHolding = 0.2;
constexpr double kCellMargin = 15;

// The chance of each number up to `most`, which stands for all higher ones too.
std::vector<double> PoissonUpTo(double mean, int most) {
  std::vector<double> chances(most + 1);
  double chance = std::exp(-mean);
  chances[most] = 1;
  for (int k = 0; k < most; chance *= mean / ++k) chances[most] -= chances[k] = chance;
  return chances;
}

// The long-run cost by relative value iteration. It shares no code with the product.
class JointCell {
 public:
  using Stocks = std::array<int, 3>;  // Of the two items, and of cores.
  struct Orders {
    std::array<int, 2> made, remade;
  };

  explicit JointCell(const Cell& cell) : cell_(cell) {
    for (int i = 0; i < kStates; ++i)
      states_.push_back({i / (kSide * kCores), i / kCores % kSide, i % kCores});
  }

  const std::vector<Stocks>& states() const { return states_; }

  std::vector<Orders> Feasible(const Stocks& state) const {
    std::vector<Orders> all;
    for (int first = 0; first <= std::min(state[2], cell_.hours); ++first) {
      for (int second = 0; first + second <= std::min(state[2], cell_.hours); ++second) {
        for (int one = 0; state[0] + first + one <= kMostStock; ++one) {
          for (int other = 0; state[1] + second + other <= kMostStock; ++other)
            all.push_back({{one, other}, {first, second}});
        }
      }
    }
    return all;
  }

  // Beyond making everything new, if each state takes the best of its `orders`.
  double Cost(const std::vector<std::vector<Orders>>& orders) const {
    std::vector<double> values(kStates);
    for (;;) {
      const std::vector<double> later = AfterReturns(values);
      double low = HUGE_VAL;
      double high = -HUGE_VAL;
      std::vector<double> next(kStates, HUGE_VAL);
      std::vector<double> by_output;
      for (int s = 0; s < kStates; ++s) {
        if (states_[s][2] == 0) by_output = AfterDemand(states_[s], later);
        for (const Orders& order : orders[s])
          next[s] = std::min(next[s], CostOf(states_[s], order, by_output));
        low = std::min(low, next[s] - values[s]);
        high = std::max(high, next[s] - values[s]);
      }
      if (high - low < 2e-3) return (low + high) / 2;
      for (int s = 0; s < kStates; ++s) values[s] = std::lerp(values[s], next[s], 0.9);
    }
  }

 private:
  static constexpr int kSide = kMostStock + 1;
  static constexpr int kCores = kCoreRoom + 1;
  static constexpr int kStates = kSide * kSide * kCores;

  static int Index(int first, int second, int cores) {
    return (first * kSide + second) * kCores + cores;
  }

  // By the stocks, and the cores that are left before returns come in.
  std::vector<double> AfterReturns(const std::vector<double>& values) const {
    std::vector<double> mean(kStates);
    for (int s = 0; s < kStates; ++s) {
      const int cores = states_[s][2];
      const std::vector<double> chances = PoissonUpTo(cell_.returns, kCoreRoom - cores);
      for (int k = 0; k < std::ssize(chances); ++k)
        mean[s] += chances[k] * (values[s + k] + kCoreHolding * (cores + k));
    }
    return mean;
  }

  // By each item's output and the cores that are left.
  std::vector<double> AfterDemand(const Stocks& state, const std::vector<double>& later) const {
    std::vector<double> mean(kStates);
    const std::vector<double> first = PoissonUpTo(cell_.items[0].demand, state[0]);
    const std::vector<double> second = PoissonUpTo(cell_.items[1].demand, state[1]);
    const double demand = cell_.items[0].demand + cell_.items[1].demand;
    for (int one = 0; one <= state[0]; ++one) {
      for (int other = 0; other <= state[1]; ++other) {
        const double cost =
            state[0] - one + state[1] - other + kCellMargin * (demand - one - other);
        const int left = Index(state[0] - one, state[1] - other, 0);
        const double chance = first[one] * second[other];
        for (int output = 0; state[0] + output <= kMostStock; ++output) {
          for (int at = Index(output, 0, 0); at < Index(output, kSide - state[1], 0); ++at)
            mean[at] += chance * (cost + later[left + at]);
        }
      }
    }
    return mean;
  }

  double CostOf(const Stocks& state, const Orders& order,
                const std::vector<double>& by_output) const {
    double cost = 0;
    std::array<int, 2> output{};
    for (const int i : {0, 1}) {
      const Twin& item = cell_.items[i];
      output[i] = std::min(order.made[i] + order.remade[i], kMostStock - state[i]);
      cost += (order.made[i] > 0 ? item.setup_cost : 0) +
              (order.remade[i] > 0 ? item.remake_setup_cost : 0) - item.saving * order.remade[i];
    }
    return cost +
           by_output[Index(output[0], output[1], state[2] - order.remade[0] - order.remade[1])];
  }

  const Cell& cell_;
  std::vector<Stocks> states_;
};

std::vector<Policy> NightFor(const Cell& cell) {
  std::vector<v1::Model> models;
  models.reserve(cell.items.size());
  for (const Twin& item : cell.items) {
    models.push_back(
        ModelFrom(absl::StrFormat(R"(
name: item%d
recovery:
  demand: {poisson: {mean: %g}}
  returns: {poisson: {mean: %g}}
  manufacture: {unit_cost: 10, setup_cost: %g, capacity: 1000}
  remanufacture: {unit_cost: %g, setup_cost: %g, capacity: 1000}
  serviceable: {holding_cost: 1, lost_sale_cost: %g, capacity: 1000}
  returned: {holding_cost: %g, capacity: %d}
  forecast: {period: week, first_day: 2026-01-05, decided_periods: 1, demand: [{poisson: {mean: %g}}]}
  item:
    cores: {code: core}
    remanufacture: {name: cell, unit_hours: 1, hours: [%d], overtime_hours: [0], prices: [0]}
)",
                                  models.size(), item.demand, cell.returns / 2, item.setup_cost,
                                  10 - item.saving, item.remake_setup_cost, 11 + kCellMargin,
                                  kCoreHolding, kCoreRoom / 2, item.demand, cell.hours)));
  }
  std::vector<SharingItem> sharing;
  for (v1::Model& model : models) {
    auto& use = *model.mutable_recovery()->mutable_item()->mutable_remanufacture();
    for (auto* list : {use.mutable_hours(), use.mutable_overtime_hours(), use.mutable_prices()})
      list->Resize(54, float{list->Get(0)});
    sharing.push_back({model.mutable_recovery()});
  }
  EXPECT_TRUE(PlanYear(sharing, Span::kWeek).report.converged());
  return {Compile(models[0], ItemOptions({})).value().policy,
          Compile(models[1], ItemOptions({})).value().policy};
}

// What remaking could save a period if the cores and the demand came evenly.
double GreatestSaving(const Cell& cell) {
  const auto [worse, better] =
      std::minmax(cell.items[0], cell.items[1],
                  [](const Twin& a, const Twin& b) { return a.saving < b.saving; });
  const double cores = std::min<double>(cell.returns, cell.hours);
  const double first = std::min(cores, better.demand);
  return first * better.saving + std::min(cores - first, worse.demand) * worse.saving;
}

class SharedCoresTest : public testing::TestWithParam<Cell> {};

INSTANTIATE_TEST_SUITE_P(
    Cells, SharedCoresTest,
    testing::Values(Cell{"TwinsShortOfCores", {{{1.5, 4}, {1.5, 4}}}, 1.5, 6},
                    Cell{"OneSavesMore", {{{1, 6}, {2, 2}}}, 2, 6},
                    Cell{"OneCouldUseAll", {{{2, 6}, {1, 2}}}, 1.5, 6},
                    Cell{"FullCell", {{{1.5, 5}, {1.5, 3}}}, 2.5, 2},
                    Cell{"CoresToSpare", {{{1, 5}, {1, 3}}}, 3, 4},
                    Cell{"TwinsWithSetUps", {{{1.5, 4, 5, 2}, {1.5, 4, 5, 2}}}, 2, 5},
                    Cell{"UnlikeWithSetUps", {{{1, 6, 4, 3}, {2, 3, 6, 1}}}, 2, 4},
                    Cell{"FullCellWithSetUps", {{{1.5, 5, 4, 1}, {1.5, 3, 4, 1}}}, 2.5, 2}),
    [](const auto& one) { return one.param.name; });

TEST_P(SharedCoresTest, ThePlanIsWithinThreePerCentOfTheJointOptimum) {
  const Cell& cell = GetParam();
  const JointCell joint(cell);
  const std::vector<Policy> policies = NightFor(cell);
  std::vector<std::vector<JointCell::Orders>> every;
  std::vector<std::vector<JointCell::Orders>> planned;
  for (const JointCell::Stocks& state : joint.states()) {
    every.push_back(joint.Feasible(state));
    const auto request = [&](int i) {
      return ItemRequest{&policies[i],
                         StateOf({{Input::kServiceable, state[i]}, {Input::kReturned, state[2]}})};
    };
    const std::vector<Order> plan = PlanPeriod(std::array{request(0), request(1)}).value().orders;
    ASSERT_LE(plan[0].remanufacture + plan[1].remanufacture, std::min(state[2], cell.hours));
    planned.push_back(
        {{{static_cast<int>(plan[0].manufacture), static_cast<int>(plan[1].manufacture)},
          {static_cast<int>(plan[0].remanufacture), static_cast<int>(plan[1].remanufacture)}}});
  }
  const double gap =
      (joint.Cost(planned) + GreatestSaving(cell)) / (joint.Cost(every) + GreatestSaving(cell)) - 1;
  std::cout << absl::StrFormat("%s: gap %.1f%%\n", cell.name, 100 * gap);
  EXPECT_THAT(gap, testing::AllOf(testing::Gt(-0.002), testing::Lt(0.03)));
}

}  // namespace
}  // namespace capstock
