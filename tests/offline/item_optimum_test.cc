// A plant's remanufactured items, held against the optimum. docs/order-curve.md quotes what this
// prints.

#include <iostream>
#include <numeric>

#include "absl/strings/str_format.h"
#include "offline/compile/compiler/batch.h"
#include "offline/compile/compiler/compile.h"
#include "offline/compile/writer/recovery_policy.h"
#include "offline/solve/recovery/avoidable.h"
#include "tests/support/fixtures.h"
#include "tests/support/served.h"

namespace capstock {
namespace {

// The policy that a night gives `model`, if its demand is forecast to stay as it is.
Policy AsPlantItem(v1::Model model) {
  v1::RecoveryModel& item = *model.mutable_recovery();
  item.mutable_item();
  v1::Forecast& forecast = *item.mutable_forecast();
  forecast.set_period("week");
  forecast.set_first_day("2026-01-05");
  forecast.set_decided_periods(1);
  *forecast.add_demand() = item.demand();
  return Compile(model, ItemOptions({})).value().policy;
}

// Prints the mean and the worst of `gaps`, and holds them to their bounds.
void ExpectGaps(const std::string& name, const std::vector<double>& gaps, double mean_bound,
                double worst_bound) {
  const double mean =
      std::accumulate(gaps.begin(), gaps.end(), 0.0) / static_cast<double>(gaps.size());
  std::cout << absl::StrFormat("%s: mean gap %.1f%%, worst %.1f%%\n", name, 100 * mean,
                               100 * std::ranges::max(gaps));
  EXPECT_LE(mean, mean_bound) << name;
  EXPECT_LE(std::ranges::max(gaps), worst_bound) << name;
}

// Its demand is binomial, as the order curve takes a forecast with so little variance to be.
// The bits of `variant` give it set-up costs and a backlog. Its cores are cheap, dear but dearer to
// scrap, or apt to fail.
v1::Model SmallRemadeItem(int make, int remake, int variant) {
  const std::array cores = {"unit_cost: 6", "unit_cost: 11", "unit_cost: 4, yield: 0.8"};
  return ModelFrom(absl::StrFormat(R"(
name: item
recovery:
  lead_time: %d
  demand: {pmf: {0: 1, 1: 3, 2: 3, 3: 1}}
  returns: {pmf: {0: 1, 1: 1}}
  manufacture: {unit_cost: 10, setup_cost: %d, capacity: 4}
  remanufacture: {%s, setup_cost: %d, capacity: 3, lead_time: %d}
  serviceable: {capacity: 9, holding_cost: 1, max_backlog: %d, backlog_cost: 6, lost_sale_cost: 40}
  returned: {capacity: 4, holding_cost: 0.3, disposal_cost: %d})",
                                   make, variant % 2 * 6, cores[variant / 4], variant % 2 * 2,
                                   remake, variant / 2 % 2, variant / 4 == 1 ? 2 : 0));
}

std::vector<double> GapsToBruteForce(int make, int remake) {
  std::vector<double> gaps;
  for (int variant = 0; variant < 12; ++variant) {
    const v1::Model model = SmallRemadeItem(make, remake, variant);
    const Dynamics dynamics(model.recovery());
    Flows means;
    means[Flow::kDemand] = dynamics.Demand(0).mean();
    means[Flow::kReturns] = dynamics.Returns(0).mean();
    const double unavoidable = UnavoidableCost(
        dynamics, UnitValuesOf(dynamics, means[Flow::kDemand], means[Flow::kReturns]), means);
    const double optimum = brute::OptimalCost(model.recovery());
    const double served = EvaluateServed(model.recovery(), AsPlantItem(model)).cost;
    EXPECT_GE(served, optimum - 1e-6);
    gaps.push_back((served - optimum) / (optimum - unavoidable));
  }
  return gaps;
}

TEST(ItemOptimumTest, ASmallRemadeItemIsWithinTwoPerCentOfTheBruteForce) {
  for (const int lead_time : {0, 1, 2, 3})
    ExpectGaps(absl::StrCat("lead time ", lead_time), GapsToBruteForce(lead_time, lead_time), 0.01,
               0.02);
}

TEST(ItemOptimumTest, TwoLeadTimesAreWithinThreePerCentOfTheBruteForce) {
  for (const auto& [make, remake] : {std::pair(1, 0), {2, 0}, {2, 1}, {3, 1}, {3, 2}, {1, 2}})
    ExpectGaps(absl::StrCat("make ", make, ", remake ", remake), GapsToBruteForce(make, remake),
               0.015, 0.03);
}

// For an item that is too large for the brute force. Both policies run through the same demand and
// returns.
double GapToExactSolver(const v1::Model& model) {
  const Dynamics dynamics(model.recovery());
  const auto avoidable_cost = [&](const Policy& policy) {
    const auto served = [&](int64_t period, const PlantState& state) {
      return Ask(policy, dynamics, period, state);
    };
    return AvoidableCost(dynamics, Simulate(dynamics, served, 1'000'000).flows);
  };
  v1::SolveOptions options;
  options.set_max_states(model.recovery().has_returns() ? 20'000 : 1500);
  options.set_simulated_periods(1000);
  return avoidable_cost(AsPlantItem(model)) /
             avoidable_cost(Compile(model, options).value().policy) -
         1;
}

TEST(ItemOptimumTest, AnOrdinaryRemadeItemIsWithinTwoPerCentOfTheExactSolver) {
  const struct {
    double demand, deviation, returns;
    int setup_cost, remake_setup_cost;
    double remake_cost, yield;
    int min_lot, room, disposal_cost, lead_time;
  } kItems[] = {
      {10, 4, 5, 0, 0, 50, 1, 0, 200, 0, 1},      {10, 4, 5, 100, 40, 50, 1, 0, 200, 0, 1},
      {10, 4, 8, 60, 40, 40, 0.8, 0, 200, 0, 1},  {20, 8, 12, 150, 20, 60, 0.8, 30, 250, 0, 1},
      {20, 6, 12, 30, 30, 110, 1, 0, 50, 30, 1},  {10, 4, 14, 50, 50, 50, 1, 0, 60, 2, 1},
      {4, 3, 1, 200, 80, 30, 1, 0, 80, 0, 1},     {40, 12, 25, 60, 40, 45, 0.75, 0, 300, 0, 2},
      {15, 6, 9, 100, 30, 50, 0.9, 0, 200, 0, 4}, {100, 25, 50, 300, 100, 50, 1, 0, 900, 0, 1}};
  std::vector<double> gaps;
  for (const auto& item : kItems) {
    const v1::Model model = ModelFrom(absl::StrFormat(
        R"(
name: item
recovery:
  lead_time: %d
  demand: {negative_binomial: {mean: %g, sd: %g}}
  returns: {poisson: {mean: %g}}
  manufacture: {unit_cost: 100, setup_cost: %d, min_lot: %d, capacity: 1000000000}
  remanufacture: {unit_cost: %g, setup_cost: %d, yield: %g, capacity: 1000000000}
  serviceable: {capacity: 1000000000, holding_cost: 0.5, lost_sale_cost: 180}
  returned: {capacity: %d, holding_cost: 0.1, disposal_cost: %d})",
        item.lead_time, item.demand, item.deviation, item.returns, item.setup_cost, item.min_lot,
        item.remake_cost, item.remake_setup_cost, item.yield, item.room, item.disposal_cost));
    gaps.push_back(GapToExactSolver(model));
  }
  ExpectGaps("ordinary items", gaps, 0.01, 0.02);
}

TEST(ItemOptimumTest, AnItemWithoutReturnsIsWithinTwoPerCentOfTheExactSolver) {
  const struct {
    double demand, deviation;
    int lead_time;
    double setup_cost, margin;
  } kItems[] = {{0.1, 0.5, 3, 0, 19},  {0.3, 0.9, 3, 0, 19}, {0.6, 1.5, 3, 0, 19},
                {0.5, 1, 1, 20, 50},   {2, 2.5, 2, 0, 5},    {20, 6, 1, 0, 9},
                {100, 15, 1, 0, 9},    {90, 45, 4, 0, 20},   {100, 110, 1, 750, 50},
                {2000, 100, 2, 0, 40}, {30, 6, 2, 5000, 100}};
  std::vector<double> gaps;
  for (const auto& item : kItems) {
    gaps.push_back(GapToExactSolver(ModelFrom(absl::StrFormat(
        R"(
name: item
recovery:
  lead_time: %d
  demand: {negative_binomial: {mean: %g, sd: %g}}
  manufacture: {unit_cost: 10, setup_cost: %g, capacity: 1000000000}
  serviceable: {capacity: 1000000000, holding_cost: 1, lost_sale_cost: %g})",
        item.lead_time, item.demand, item.deviation, item.setup_cost, 11 + item.margin))));
  }
  ExpectGaps("items without returns", gaps, 0.01, 0.02);
}

}  // namespace
}  // namespace capstock
