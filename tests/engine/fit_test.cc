#include "engine/item/fit.h"

#include <random>

#include "absl/strings/str_cat.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

// Items that can switch between a line and a cell make the limits' prices chase each other.
TEST(FitTest, NoLimitIsExceededAndNoLotThatFitsIsLeftOut) {
  constexpr int kItems = 9;
  for (int seed = 0; seed < 150; ++seed) {
    std::mt19937 random(seed);
    const auto draw = [&random](int most) { return static_cast<float>(random() % most); };
    const std::array hours = {draw(60), draw(60), draw(60)};
    const std::array cores = {draw(30), draw(30), draw(30)};
    std::vector<ItemPlan> plans(kItems);
    std::vector<Bid> bids;
    for (int i = 0; i < kItems; ++i) {
      const auto on = [&](int resource) {
        return Process{.capacity = 100,
                       .unit_hours = 1,
                       .resource = absl::StrCat(resource),
                       .hours = {{hours[resource]}}};
      };
      plans[i] = {
          .manufacture = on(i % 2), .remanufacture = on(2), .cores = {.code = absl::StrCat(i / 3)}};
      Bid& bid = bids.emplace_back(Bid{&plans[i], 0, cores[i / 3], {{{}, 1e6}}});
      const double lot = 10 + draw(10);
      bid.options.push_back({{lot, 0}, draw(50)});
      bid.options.push_back({{0, lot}, draw(50)});
    }
    const FittedPeriod fitted = FitPeriod(bids);
    for (const Limit& limit : fitted.limits)
      ASSERT_LE(limit.load, limit.Most()) << "seed " << seed << ", limit " << limit.name;
    for (int i = 0; i < kItems; ++i) {
      if (fitted.chosen[i].order != Order()) continue;
      for (const PricedOrder& lot : std::span(bids[i].options).subspan(1)) {
        EXPECT_TRUE(std::ranges::any_of(fitted.uses[i],
                                        [&](const Use& use) {
                                          const Limit& limit = fitted.limits[use.limit];
                                          return limit.load + use.Of(lot.order) > limit.Most();
                                        }))
            << "seed " << seed << ": item " << i << " gets nothing, although a lot would fit";
      }
    }
  }
}

// With hours for one lot, it goes to the item that saves most by it, and the rest to the next.
TEST(FitTest, ScarceHoursGoWhereTheySaveMost) {
  const auto orders_with = [](float hours) {
    const ItemPlan plan = {
        .manufacture = {.capacity = 100, .unit_hours = 1, .resource = "line", .hours = {{hours}}}};
    std::vector<Bid> bids;
    for (const auto& [lot, saving] : {std::pair(10.0, 50.0), {10, 400}, {4, 30}})
      bids.push_back({&plan, 0, 0, {{{}, saving}, {{lot, 0}, 0}}});
    std::vector<double> made;
    for (const PricedOrder& one : FitPeriod(bids).chosen) made.push_back(one.order.manufacture);
    return made;
  };
  EXPECT_THAT(orders_with(24), testing::ElementsAre(10, 10, 4));
  EXPECT_THAT(orders_with(14), testing::ElementsAre(0, 10, 4));
  EXPECT_THAT(orders_with(10), testing::ElementsAre(0, 10, 0));
  EXPECT_THAT(orders_with(5), testing::ElementsAre(0, 0, 4));
}

}  // namespace
}  // namespace capstock
