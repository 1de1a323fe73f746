#include <cstdlib>

#include "tests/support/fixtures.h"

// The sanitizers have an operator new of their own, which must see every allocation.
#ifndef __SANITIZE_ADDRESS__
namespace {

thread_local size_t allocations = 0;

}  // namespace

void* operator new(size_t size) {
  ++allocations;
  if (void* const memory = std::malloc(std::max<size_t>(size, 1))) return memory;
  throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }

namespace capstock {
namespace {

TEST(DecideTest, AllocatesOnlyToReportAnError) {
  using enum Input;
  const Policy policy = PolicyFrom(Aluminium());
  const Policy item = Policy::Open(ReadBytes(InTree("tests/data/formats/forecast-1.bin"))).value();
  const Policy on_a_line = Policy::Open(ReadBytes(InTree("tests/data/formats/plan-1.bin"))).value();
  const size_t before = allocations;
  for (const double stock : {0.0, 2.5, 1e7}) {  // On the grid, between its points and beyond it.
    const State state = StateOf(
        {{kServiceable, stock}, {kReturned, stock}, {kAllowances, stock}, {kLastEmissions, stock}});
    ASSERT_TRUE(policy.Decide(state).ok());
  }
  const std::array due = {30.0, 5.0};
  State dated = StateOf({{kServiceable, 10}});
  dated.due = due;
  dated.date = absl::CivilDay(2027, 1, 5);
  ASSERT_TRUE(item.Decide(dated).ok());
  ASSERT_TRUE(on_a_line.Decide(StateOf({{kServiceable, 10}, {kReturned, 6}})).ok());
  EXPECT_EQ(allocations, before);
  EXPECT_FALSE(policy.Decide({}).ok());
  EXPECT_GT(allocations, before);
}

}  // namespace
}  // namespace capstock
#else
TEST(DecideTest, AllocatesOnlyToReportAnError) { GTEST_SKIP() << "not under AddressSanitizer"; }
#endif
