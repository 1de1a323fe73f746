// The order list of a few items that share nothing.

#include "offline/serve/orders/order_list.h"

#include "absl/strings/str_cat.h"
#include "offline/compile/compiler/batch.h"
#include "offline/compile/compiler/compile.h"
#include "offline/serve/orders/exception_kind.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

// Each of the items sells 20 a week, which take two weeks to make, and has one of the `stocks`.
v1::OrderList ListFor(const std::map<std::string, std::optional<double>>& stocks,
                      std::map<std::string, FixedOrder> fixed = {}) {
  std::vector<ServedPolicy> policies;
  v1::PlantPosition position;
  for (const auto& [name, units] : stocks) {
    const v1::Model model = ModelFrom(absl::StrCat("name: ", name, R"(
recovery:
  demand: {poisson: {mean: 20}}
  lead_time: 2
  manufacture: {unit_cost: 10, setup_cost: 30, capacity: 1000000000, lot_multiple: 5}
  serviceable: {holding_cost: 0.1, lost_sale_cost: 25, capacity: 1000000000}
  forecast: {period: week, first_day: 2026-01-05, decided_periods: 1, demand: [{poisson: {mean: 20}}]}
  item: {}
)"));
    policies.push_back({Compile(model, ItemOptions({})).value().policy});
    if (!units) continue;
    v1::PlantPosition::Stock& stock = *position.mutable_stock()->add_items();
    stock.set_item(name);
    stock.set_on_hand(*units);
  }
  const v1::NightRecord night;
  return PlanOrders({.policies = policies,
                     .night = night,
                     .position = position,
                     .fixed = std::move(fixed),
                     .date = absl::CivilDay(2026, 1, 5)},
                    nullptr)
      .value();
}

std::vector<std::pair<std::string, ExceptionKind>> KindsIn(const v1::OrderList& list) {
  std::vector<std::pair<std::string, ExceptionKind>> kinds;
  for (const auto& one : list.exceptions())
    kinds.emplace_back(one.item(), ExceptionKindNamed(one.kind()));
  return kinds;
}

TEST(OrderListTest, AnEmptyShelfGetsALotAndAPileGetsNone) {
  using testing::Pair;
  const v1::OrderList list = ListFor({{"empty", 0}, {"pile", 3000}, {"unlisted", std::nullopt}});
  ASSERT_EQ(list.items_size(), 2);
  const v1::Order& empty = list.items(0);
  EXPECT_EQ(empty.item(), "empty");
  // The economic lot is 110.
  EXPECT_THAT(empty.manufacture(), testing::AllOf(testing::Ge(100), testing::Le(150)));
  EXPECT_EQ(empty.spend(), 30 + 10 * empty.manufacture());
  EXPECT_EQ(empty.schedule().planned_receipts(2), empty.manufacture());
  EXPECT_EQ(list.items(1).manufacture(), 0);
  EXPECT_THAT(KindsIn(list),
              testing::UnorderedElementsAre(Pair("empty", ExceptionKind::kRunsOut),
                                            Pair("pile", ExceptionKind::kExcess),
                                            Pair("unlisted", ExceptionKind::kMissing)));
}

TEST(OrderListTest, APlannersOwnOrderStandsAndABrokenLotRuleComesFirst) {
  const v1::OrderList list = ListFor({{"empty", 0}}, {{"empty", {.manufacture = 7}}});
  EXPECT_EQ(list.items(0).manufacture(), 7);
  EXPECT_EQ(KindsIn(list).at(0).second, ExceptionKind::kOverLimit);
}

}  // namespace
}  // namespace capstock
