// The order curve, held against the brute force.

#include "engine/item/order_curve.h"

#include <cmath>

#include "absl/strings/substitute.h"
#include "engine/model/plan_of_model.h"
#include "tests/support/brute_force.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

struct Terms {
  int lead_time = 1;
  double setup_cost = 0;
  double lost_sale_cost = 0;
};

constexpr double kMeanDemand = 2;
constexpr double kUnitCost = 3;

// Its demand is binomial: four customers, who each come every other period.
v1::RecoveryModel ModelOf(const Terms& terms) {
  return ModelFrom(absl::Substitute(R"(
name: item
recovery:
  lead_time: $0
  demand: {pmf: {0: 1, 1: 4, 2: 6, 3: 4, 4: 1}}
  manufacture: {unit_cost: $1, setup_cost: $2, capacity: 10}
  serviceable: {holding_cost: 1, lost_sale_cost: $3, capacity: 20}
)",
                                    terms.lead_time, kUnitCost, terms.setup_cost,
                                    terms.lost_sale_cost))
      .recovery();
}

Position PositionOf(const brute::State& state) {
  Position position;
  position.on_hand = state.serviceable;
  position.receipts.assign(state.pipeline.begin(), state.pipeline.end());
  return position;
}

class OrderCurveTest : public testing::TestWithParam<Terms> {};

INSTANTIATE_TEST_SUITE_P(Items, OrderCurveTest,
                         testing::Values(Terms{1, 0, 13}, Terms{1, 12, 23}, Terms{2, 0, 9},
                                         Terms{2, 12, 23}, Terms{3, 5, 23}));

TEST_P(OrderCurveTest, ItsBestOrdersCostWithinTwoPerCentOfTheOptimum) {
  const v1::RecoveryModel model = ModelOf(GetParam());
  ItemPlan plan = PlanOf(model);
  AddCostToGo(model, plan);
  const double cost = brute::Evaluate(model, [&](const brute::State& state) {
                        const DatedItem item(plan, PositionOf(state), 0);
                        return brute::Action{static_cast<int>(OrderCurve(item).Best().manufacture)};
                      }).cost;
  const double unavoidable = (kUnitCost + 1) * kMeanDemand;
  EXPECT_THAT((cost - unavoidable) / (brute::OptimalCost(model) - unavoidable),
              testing::AllOf(testing::Gt(0.9999), testing::Lt(1.02)));
}

// With a lead time of 1, an empty shelf stays empty until the order is in. So the cost of an order
// is that of making it, and the optimal cost of a long horizon that starts with it.
TEST(OrderCurveCostTest, TheCostOfEachOrderIsThatOfTheBruteForce) {
  v1::RecoveryModel model = ModelOf({1, 12, 23});
  ItemPlan plan = PlanOf(model);
  AddCostToGo(model, plan);
  const DatedItem item(plan, PositionOf({}), 0);
  const OrderCurve curve(item);
  model.set_horizon(30);
  const auto exact = [&](int units) {
    model.mutable_start()->set_serviceable(units);
    return (units > 0 ? 12 : 0) + (kUnitCost + 1) * units + brute::OptimalCost(model);
  };
  const double waiting = exact(0);
  for (const int units : {1, 2, 4, 6, 8, 10}) {
    EXPECT_NEAR(curve.Cost({.manufacture = static_cast<double>(units)}) - curve.Cost({}),
                exact(units) - waiting, 0.06 * std::abs(exact(units) - waiting))
        << units;
  }
}

}  // namespace
}  // namespace capstock
