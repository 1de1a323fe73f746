#include <cstring>
#include <random>

#include "engine/policy/plan_period.h"
#include "offline/compile/writer/writer.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

using absl::StatusCode;
using enum Input;

constexpr size_t kVersionAt = 8;
constexpr size_t kSizeAt = 12;
constexpr size_t kBodyAt = 20;

std::string Sample(const std::string& name = "policy-1") {
  return ReadBytes(InTree("tests/data/formats/" + name + ".bin"));
}

// Version 1 as a table and as a tree.
class SampleTest : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(FormatTest, SampleTest, testing::Values("policy-1", "tree-1"));

// `bytes` with the size and the checksum put right.
std::string Resealed(std::string bytes) {
  const uint64_t size = bytes.size() - kBodyAt - 8;
  std::memcpy(&bytes[kSizeAt], &size, 8);
  const uint64_t checksum = Checksum({bytes.data(), bytes.size() - 8});
  std::memcpy(&bytes[bytes.size() - 8], &checksum, 8);
  return bytes;
}

TEST_P(SampleTest, StillAnswers) {
  const Policy policy = Policy::Open(Sample(GetParam())).value();
  EXPECT_EQ(policy.name(), "aluminium");
  EXPECT_EQ(policy.states(), 750);
  const Decision decision =
      policy
          .Decide(
              StateOf({{kServiceable, 3}, {kReturned, 2}, {kAllowances, 1}, {kLastEmissions, 2}}))
          .value();
  EXPECT_EQ(decision[Output::kManufacture], 0);
  EXPECT_EQ(decision[Output::kRemanufacture], 1);
  EXPECT_EQ(decision[Output::kBuy], 2);
  EXPECT_EQ(decision[Output::kEmissions], 1);
}

// New units take three periods, and remade ones one.
TEST(FormatTest, APolicyWithTwoLeadTimesStillAnswers) {
  const Policy policy = Policy::Open(Sample("quick-1")).value();
  const auto made_and_remade = [&policy](double serviceable, double returned, double on_order) {
    const Decision decision =
        policy
            .Decide(
                StateOf({{kServiceable, serviceable}, {kReturned, returned}, {kOnOrder, on_order}}))
            .value();
    return std::pair(decision[Output::kManufacture], decision[Output::kRemanufacture]);
  };
  EXPECT_THAT(made_and_remade(0, 5, 6), testing::Pair(1, 5));
  EXPECT_THAT(made_and_remade(12, 5, 6), testing::Pair(0, 0));
  EXPECT_THAT(made_and_remade(2, 0, 0), testing::Pair(4, 0));
}

// It shares a line of 24 hours, which is closed in February, and a core. So it has no table.
TEST(FormatTest, AnItemThatDecidesByItsOrderCurveStillAnswers) {
  const Policy policy = Policy::Open(Sample("item-1")).value();
  const auto made_and_remade = [&policy](double serviceable, double returned, int month) {
    State state = StateOf({{kServiceable, serviceable}, {kReturned, returned}});
    state.date = absl::CivilDay(2026, month, 1);
    const Decision decision = policy.Decide(state).value();
    return std::pair(decision[Output::kManufacture], decision[Output::kRemanufacture]);
  };
  // It sells 10 a month. Its answers may be corrected, but it must build ahead of the closure.
  EXPECT_THAT(made_and_remade(10, 0, 1),
              testing::Pair(testing::AllOf(testing::Ge(18), testing::Le(24)), 0));
  EXPECT_LT(made_and_remade(10, 6, 1).first, made_and_remade(10, 0, 1).first);
  EXPECT_THAT(made_and_remade(0, 6, 2), testing::Pair(0, 6));
}

// An item on a line, with a shared core, in the layout that has a cost-to-go by cores.
TEST(FormatTest, AnItemWithItsPlanAndItsTableStillAnswers) {
  const Policy policy = Policy::Open(Sample("plan-1")).value();
  ASSERT_TRUE(policy.has_table());
  EXPECT_EQ(policy.plan()->cores.code, "K");
  State state = StateOf({{kServiceable, 2}, {kReturned, 0}});
  const Decision tabled = policy.Decide(state).value();
  EXPECT_EQ(tabled[Output::kManufacture], 20);
  const std::array ordered = {0.0, 20.0};
  state.customer_orders = ordered;
  const Decision dated = policy.Decide(state).value();
  EXPECT_TRUE(dated.by_curve);
  EXPECT_GE(dated[Output::kManufacture], 18);
}

// A subassembly that is bought from a late supplier, with a minimum, a price break and a quick
// offer.
TEST(FormatTest, AnItemInABillWithTermsOfBuyingStillAnswers) {
  const Policy policy = Policy::Open(Sample("buying-1")).value();
  const ItemPlan& plan = *policy.plan();
  EXPECT_EQ(plan.parts.at(0).item, "TUBE");
  EXPECT_EQ(plan.buying.minimum_value, 2000);
  EXPECT_EQ(plan.manufacture.Price(500), 34);
  const PeriodOrders planned =
      PlanPeriod(std::array{ItemRequest{&policy, StateOf({{kServiceable, 0}, {kOnOrder, 0}})}})
          .value();
  EXPECT_GE(planned.orders[0].manufacture * 40, 2000);
  EXPECT_GT(planned.purchases[0].rush, 0);
}

TEST(FormatTest, DamagedTermsAreRefusedOrHarmless) {
  const std::string sample = Sample("buying-1");
  std::mt19937 random(1);
  int refused = 0;
  for (size_t i = sample.find("BILL"); i < sample.find("LEAF"); ++i) {
    std::string bytes = sample;
    bytes[i] = std::array{'\x00', '\x01', '\x7f', '\xff'}[random() % 4];
    const absl::StatusOr<Policy> policy = Policy::Open(Resealed(bytes));
    refused += policy.ok() ? 0 : 1;
    if (!policy.ok()) continue;
    const auto planned =
        PlanPeriod(std::array{ItemRequest{&*policy, StateOf({{kServiceable, 0}, {kOnOrder, 0}})}});
    ASSERT_TRUE(!planned.ok() || planned->orders[0].manufacture >= 0) << i;
  }
  EXPECT_GT(refused, 30);
}

TEST(FormatTest, AnAccountUnderAComplianceYearStillAnswers) {
  State state = StateOf({{kAllowances, 0}});
  state.date = absl::CivilDay(2026, 1, 1);
  state.emitted = state.owed = 0;
  EXPECT_EQ(Policy::Open(Sample("year-1")).value().Decide(state).value()[Output::kBuy], 20);
}

TEST(FormatTest, RefusesEveryTruncationAndEveryChangedByte) {
  std::string bytes = Sample();
  for (size_t i = 0; i < bytes.size(); ++i) {
    ASSERT_EQ(Policy::Open(bytes.substr(0, i)).status().code(), StatusCode::kDataLoss) << i;
    for (int step = 0; step < 255; ++step) {
      ++bytes[i];
      ASSERT_EQ(Policy::Open(bytes).status().code(), StatusCode::kDataLoss) << i;
    }
    ++bytes[i];
  }
  EXPECT_TRUE(Policy::Open(bytes).ok());
  EXPECT_FALSE(Policy::Open(bytes + '\0').ok());
}

// A checksum stops accidents only. What passes it must still be safe to look up.
class DamageTest : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(FormatTest, DamageTest,
                         testing::Values("policy-1", "tree-1", "forecast-1", "quick-1", "year-1"));

TEST_P(DamageTest, DamageBehindAGoodChecksumIsRefusedOrHarmless) {
  const std::string sample = Sample(GetParam());
  int refused = 0;
  for (size_t i = kBodyAt; i < sample.size() - 8; ++i) {
    for (const char value : {'\x00', '\x01', '\x7f', '\xff'}) {
      std::string bytes = sample;
      bytes[i] = value;
      const absl::StatusOr<Policy> policy = Policy::Open(Resealed(bytes));
      refused += policy.ok() ? 0 : 1;
      for (const double input : {0.0, 2.0, 1e12}) {
        State state;
        state.values.fill(input);
        state.emitted = state.owed = input;
        state.date = absl::CivilDay(2026, 12, 31);
        const absl::StatusOr<Decision> decision =
            policy.ok() ? policy->Decide(state) : policy.status();
        if (decision.ok()) {
          ASSERT_LE((*decision)[Output::kRemanufacture], input);
        }
      }
    }
  }
  EXPECT_GT(refused, 400);
}

// An order curve is slow to ask under the sanitizers, so this takes a seeded sample of damages.
TEST(FormatTest, ADamagedItemPlanIsRefusedOrHarmless) {
  const std::string sample = Sample("item-1");
  std::mt19937 random(1);
  int refused = 0;
  for (size_t i = sample.find("ITEM"); i < sample.find("prov"); ++i) {
    std::string bytes = sample;
    bytes[i] = std::array{'\x00', '\x01', '\x7f', '\xff'}[random() % 4];
    const absl::StatusOr<Policy> policy = Policy::Open(Resealed(bytes));
    if (!policy.ok()) {
      ++refused;
      continue;
    }
    const double cores = i % 2 == 0 ? 2 : 1e9;
    const absl::StatusOr<Decision> decision =
        policy->Decide(StateOf({{kServiceable, i % 3 == 0 ? 1e9 : 0}, {kReturned, cores}}));
    ASSERT_TRUE(!decision.ok() || (*decision)[Output::kRemanufacture] <= cores) << i;
  }
  EXPECT_GT(refused, 50);
}

// Promised units take a stock below 1, where no period is.
TEST(FormatTest, RefusesAStockThatIsLookedUpAsAPeriod) {
  constexpr size_t kFirstLookup = 20;  // After the tag, the length, the count and the input.
  for (const Lookup lookup : {Lookup::kHorizon, Lookup::kSeason}) {
    std::string bytes = Sample();
    bytes[bytes.find("AXES") + kFirstLookup] = static_cast<char>(lookup);
    EXPECT_TRUE(Fails(Policy::Open(Resealed(bytes)).status(), StatusCode::kDataLoss, {"an axis"}));
  }
}

TEST(FormatTest, TellsANewerPolicyFromADamagedOne) {
  std::string newer = Sample();
  newer[kVersionAt] = 99;
  EXPECT_TRUE(Fails(Policy::Open(Resealed(newer)).status(), StatusCode::kUnimplemented,
                    {"newer release", "version 99"}));
  const auto with_section = [](const std::string& tag) {
    return Policy::Open(Resealed(Sample().insert(kBodyAt, tag + std::string(8, '\0')))).status();
  };
  EXPECT_TRUE(with_section("note").ok());
  EXPECT_TRUE(Fails(with_section("NOTE"), StatusCode::kUnimplemented, {"NOTE"}));
}

TEST(FormatTest, ATableOfAnyShapeReadsBackCellForCell) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 60; ++trial) {
    PolicyParts parts = {.name = "table", .outputs = {Output::kBuy}};
    size_t size = 1;
    for (const Input input : {kServiceable, kReturned, kAllowances}) {
      const auto count =
          static_cast<uint32_t>(trial % 5 == 0 ? 1 + random() % 2 : 1 + random() % 21);
      parts.axes.push_back({.input = input, .count = count, .limit = count * kOne});
      size *= count;
    }
    const auto leaves = static_cast<uint32_t>(size == 1 ? 1 : 1 + random() % 300);
    for (uint32_t leaf = 0; leaf < leaves; ++leaf) parts.leaves.push_back(leaf - 7.5);
    std::vector<uint32_t> cells(size);
    for (size_t i = 0; i < size; ++i) cells[i] = (trial % 2 == 0 ? random() : i / 9) % leaves;
    SetTable(cells, parts);
    const Policy policy = Policy::Open(WritePolicy(parts)).value();
    for (size_t i = 0; i < size; ++i) {
      State state;
      for (size_t rest = i, axis = 3; axis-- > 0; rest /= parts.axes[axis].count) {
        state[parts.axes[axis].input] = rest % parts.axes[axis].count;
      }
      ASSERT_EQ(policy.Decide(state).value()[Output::kBuy], cells[i] - 7.5);
    }
  }
}

}  // namespace
}  // namespace capstock
