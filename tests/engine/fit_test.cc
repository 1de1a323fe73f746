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

}  // namespace
}  // namespace capstock
