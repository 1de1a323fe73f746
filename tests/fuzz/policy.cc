// The policy reader, behind a checksum that is made to match, and the decisions of what it accepts.

#include "engine/policy/policy.h"

#include <cstring>

#include "engine/policy/plan_period.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  std::string bytes(reinterpret_cast<const char*>(data), size);
  if (size >= 28) {
    const uint64_t body = size - 28;
    std::memcpy(&bytes[12], &body, sizeof body);
    const uint64_t checksum = capstock::Checksum({bytes.data(), size - 8});
    std::memcpy(&bytes[size - 8], &checksum, sizeof checksum);
  }
  const absl::StatusOr<capstock::Policy> policy = capstock::Policy::Open(bytes);
  if (!policy.ok()) return 0;
  for (const double input : {0.0, 1.0, 2.5, 7.0, 1e9, 1e300}) {
    for (const double serviceable : {input, -input}) {
      capstock::State state;
      state.values.fill(input);
      state[capstock::Input::kServiceable] = serviceable;
      policy->Decide(state).IgnoreError();
      const std::array due = {input, 3.0};
      state.due = due;
      state.committed = state.emitted = state.owed = input;
      state.date = absl::CivilDay(2027, 1, 4);
      state[capstock::Input::kPeriod].reset();
      policy->Decide(state).IgnoreError();
      state.customer_orders = due;
      capstock::PlanPeriod(std::array{capstock::ItemRequest{&*policy, state}}).IgnoreError();
    }
  }
  return 0;
}
