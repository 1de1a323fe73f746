#include "engine/item/by_stock.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cmath>
#include <random>

namespace capstock {
namespace {

TEST(ByStockTest, ReadsBetweenAndBeyondItsPoints) {
  const ByStock squares = Tabulate([](int i) { return i * i; });
  EXPECT_EQ(PlaceAmong(squares, 6.5), 2.5);
  EXPECT_EQ(PlaceAmong(squares, -3), 0);
  EXPECT_EQ(PlaceAmong(squares, 63 * 63 + 125), 64);
  EXPECT_EQ(ValueAt(squares, 2.5), 6.5);
  EXPECT_EQ(ValueAt(squares, 64), 63 * 63 + 125);
}

// A logged plan must replay on any processor.
TEST(ByStockTest, EveryInstructionSetGivesTheBitsOfThePlainCode) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> share;
  const ByStock rising = Tabulate([&](int i) { return std::sinh((i + share(random) / 2) / 9); });
  const ByStock wanted = Tabulate([&](int /*i*/) { return std::exp(9 * share(random)) / 4 - 1; });
  const ByStock values = Tabulate([&](int /*i*/) { return 1000 * share(random); });
  const ByStock places = Tabulate([&](int i) { return PlaceAmong(rising, wanted[i]); });
  const ByStock found = Tabulate([&](int i) { return ValueAt(values, places[i]); });
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_EQ(PlacesAmong(rising, wanted), places) << hwy::TargetName(target);
    EXPECT_EQ(ValuesAt(values, places), found) << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace capstock
