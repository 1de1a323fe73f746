#include <algorithm>
#include <filesystem>
#include <fstream>

#include "engine/api/handle.h"
#include "engine/base/text.h"
#include "engine/policy/plan_period.h"

namespace capstock {
namespace {

constexpr uintmax_t kMaxFileBytes = uintmax_t{4} << 30;

static_assert(CAPSTOCK_ON_ORDER + 1 == kInputCount && CAPSTOCK_EXPANSION + 1 == kOutputCount);

absl::StatusOr<capstock_policy> FromBytes(std::string bytes) {
  ASSIGN_OR_RETURN(Policy policy, Policy::Open(std::move(bytes)));
  return capstock_policy{std::move(policy)};
}

absl::StatusOr<capstock_policy> FromFile(const char* path) {
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(path, error);
  if (error) return At(path, absl::NotFoundError(error.message()));
  if (size > kMaxFileBytes)
    return At(path, absl::DataLossError("this is too large to be a policy"));
  std::string bytes(size, '\0');
  if (!std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes))) {
    return At(path, absl::UnavailableError("cannot read it"));
  }
  absl::StatusOr<capstock_policy> opened = FromBytes(std::move(bytes));
  RETURN_IF_ERROR(At(path, opened.status()));
  return opened;
}

// Room for the lists of a State. It is set only as far as it is used.
struct Lists {
  std::array<double, kMaxLeadTime> due;
  std::array<double, kMaxLeadTime> customer_orders;
};

// Sets entry `index` of `list`, which lies in `room`. Returns whether there is such an entry.
bool SetEntry(int64_t index, double value, std::span<double> room, std::span<const double>& list) {
  if (index < 0 || index >= std::ssize(room)) return false;
  if (index >= std::ssize(list)) {
    std::fill(room.begin() + std::ssize(list), room.begin() + index, 0);
    list = room.first(index + 1);
  }
  room[index] = value;
  return true;
}

// The result points into `lists`.
absl::StatusOr<State> StateOf(std::span<const capstock_input> inputs, Lists& lists) {
  State state;
  for (const auto [input, value] : inputs) {
    if (static_cast<size_t>(input) < kInputCount) {
      state.values[input] = value;
    } else if (SetEntry(int64_t{input} - CAPSTOCK_DUE_1, value, lists.due, state.due) ||
               SetEntry(int64_t{input} - CAPSTOCK_CUSTOMER_ORDERS_0, value, lists.customer_orders,
                        state.customer_orders)) {
      continue;
    } else if (input == CAPSTOCK_COUNT_ON_ORDER) {
      state.count_on_order = value != 0;
    } else if (input >= CAPSTOCK_OWED && input <= CAPSTOCK_COMMITTED) {
      state.*kAmounts[CAPSTOCK_COMMITTED - input].value = value;
    } else if (input == CAPSTOCK_DATE) {
      const int digits = value >= 1e7 && value < 1e8 ? static_cast<int>(value) : 0;
      const absl::CivilDay day(digits / 10000, digits / 100 % 100, digits % 100);
      if (static_cast<double>(day.year() * 10000) + day.month() * 100 + day.day() != value)
        return Invalid("date: want a day, such as 20250131, got ", NumberText(value));
      state.date = day;
    }
  }
  return state;
}

}  // namespace
}  // namespace capstock

int capstock_open_file(const char* path, capstock_policy** policy, capstock_error* error) {
  return capstock::OpenAsC(path != nullptr, policy, error,
                           [path] { return capstock::FromFile(path); });
}

int capstock_open_bytes(const void* bytes, size_t size, capstock_policy** policy,
                        capstock_error* error) {
  return capstock::OpenAsC(bytes != nullptr, policy, error, [=] {
    return capstock::FromBytes({static_cast<const char*>(bytes), size});
  });
}

void capstock_close(capstock_policy* policy) { delete policy; }

const char* capstock_name(const capstock_policy* policy) { return policy->name.c_str(); }

uint32_t capstock_version(const capstock_policy* policy) { return policy->version; }

uint32_t capstock_inputs(const capstock_policy* policy) {
  uint32_t bits = 0;
  for (const capstock::Axis& axis : policy->policy.axes())
    bits |= (axis.required() ? 1U : 0U) << static_cast<int>(axis.input);
  return bits;
}

uint32_t capstock_outputs(const capstock_policy* policy) {
  uint32_t bits = 0;
  for (const capstock::Output output : policy->policy.outputs())
    bits |= 1U << static_cast<int>(output);
  return bits;
}

int capstock_decide(const capstock_policy* policy, const capstock_input* inputs, size_t count,
                    uint32_t flags, capstock_decision* decision, capstock_error* error) {
  return capstock::AsC(error, [&]() -> absl::Status {
    if (policy == nullptr || decision == nullptr || (inputs == nullptr && count > 0)) {
      return capstock::Invalid("an argument is NULL");
    }
    capstock::Lists lists;
    ASSIGN_OR_RETURN(const capstock::State state, capstock::StateOf({inputs, count}, lists));
    const bool strict = (flags & CAPSTOCK_STRICT) != 0;
    ASSIGN_OR_RETURN(const capstock::Decision made,
                     policy->policy.Decide(
                         state, strict ? capstock::OffGrid::kRefuse : capstock::OffGrid::kClamp));
    *decision = {.clamped = static_cast<uint32_t>(made.clamped.to_ulong()),
                 .adjusted = made.adjusted ? 1U : 0U};
    std::ranges::copy(made.values, decision->outputs);
    return absl::OkStatus();
  });
}

int capstock_plan(const capstock_item* items, size_t count, capstock_order* orders,
                  capstock_error* error) {
  return capstock::AsC(error, [&]() -> absl::Status {
    if (count > 0 && (items == nullptr || orders == nullptr))
      return capstock::Invalid("an argument is NULL");
    if (count > capstock::kMostItemsPlanned)
      return capstock::Invalid("items: want at most ", capstock::kMostItemsPlanned, ", got ",
                               count);
    std::vector<capstock::Lists> lists(count);
    std::vector<capstock::ItemRequest> requests;
    for (size_t i = 0; i < count; ++i) {
      const capstock_item& item = items[i];
      const absl::StatusOr<capstock::State> state =
          item.policy == nullptr || (item.inputs == nullptr && item.count > 0)
              ? capstock::Invalid("its policy or its inputs are NULL")
              : capstock::StateOf({item.inputs, item.count}, lists[i]);
      if (!state.ok()) return capstock::At(absl::StrCat("items[", i, "]"), state.status());
      requests.push_back({&item.policy->policy, *state});
    }
    ASSIGN_OR_RETURN(const capstock::PeriodOrders planned, capstock::PlanPeriod(requests));
    for (size_t i = 0; i < count; ++i)
      orders[i] = {planned.orders[i].manufacture, planned.orders[i].remanufacture};
    return absl::OkStatus();
  });
}
