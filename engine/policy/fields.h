// The inputs and outputs of a decision.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/strings/string_view.h"
#include "absl/time/civil_time.h"
#include "engine/item/position.h"

namespace capstock {

// Compiled policies store these numbers: add new ones at the end, and never reuse one.
enum class Input : uint8_t {
  kServiceable,
  kReturned,
  kAllowances,
  kLastEmissions,
  kPeriod,
  kAllowancePrice,
  kQuota,
  kOnOrder,
};
inline constexpr size_t kInputCount = 8;

enum class Output : uint8_t {
  kManufacture,
  kRemanufacture,
  kBuy,
  kSell,
  kEmissions,
  kOrder,
  kSales,
  kAdvanceBuy,
  kSurrender,
  kInvestment,
  kExpansion,
};
inline constexpr size_t kOutputCount = 11;

// The names used in requests, answers, flags and columns.
absl::string_view Name(Input input);
absl::string_view Name(Output output);

// An array indexed by an enum.
template <typename Key, typename Value, size_t kCount>
struct EnumArray {
  Value& operator[](Key key) { return values[static_cast<size_t>(key)]; }
  const Value& operator[](Key key) const { return values[static_cast<size_t>(key)]; }
  bool operator==(const EnumArray&) const = default;

  std::array<Value, kCount> values{};
};

// The plant as it stands, in the units of capstock.v1.State.
struct State : EnumArray<Input, std::optional<double>, kInputCount> {
  static constexpr size_t kMostDue = 1000;

  // No list is owned, and an empty one is not given.
  std::span<const double> due;
  std::span<const double> customer_orders;
  bool count_on_order = false;
  std::optional<absl::CivilDay> date;
  std::optional<double> committed;
  std::optional<double> emitted;
  std::optional<double> owed;
  std::optional<double> period_left;
  std::optional<double> sold;
  std::vector<ReleasedWork> released;
  std::span<const double> cores_due;
};

// The inputs that are plain amounts, from 0, and never the axis of a grid.
struct AmountInput {
  absl::string_view name;
  std::optional<double> State::*value;
};
inline constexpr std::array<AmountInput, 3> kAmounts = {
    {{"committed", &State::committed}, {"emitted", &State::emitted}, {"owed", &State::owed}}};

// What to do. Outputs that the policy does not have are 0.
struct Decision : EnumArray<Output, double, kOutputCount> {
  // By Input: those that lay beyond the grid and were looked up at its edge.
  std::bitset<kInputCount> clamped;
  // Whether the tabled decision had to be changed to be feasible.
  bool adjusted = false;
  // Whether it was worked out from the item's order curve, and not looked up.
  bool by_curve = false;
};

}  // namespace capstock
