// What the two halves of a decision share: the lookup in policy.cc, and the netting in
// decide_position.cc. It is for those files alone.
#pragma once

#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/policy.h"

namespace capstock {

// Where a state falls on the grid.
struct Policy::Place {
  Holdings holdings() const {
    return {given[Input::kReturned], given[Input::kAllowances], given[Input::kLastEmissions]};
  }

  EnumArray<Input, Fixed, kInputCount> given;
  std::array<uint32_t, kInputCount> indexes;  // Set for each axis.
  std::bitset<kInputCount> clamped;
};

inline bool IsQuantity(double amount) { return amount >= 0 && amount <= kMaxQuantity; }

inline absl::Status CheckAmount(absl::string_view name, double amount) {
  if (IsQuantity(amount)) return absl::OkStatus();
  return Invalid(name, ": want a number from 0 to ", kMaxQuantity, ", got ", NumberText(amount));
}

inline Action ActionIn(const Decision& decision) {
  return {.manufacture = static_cast<int64_t>(decision[Output::kManufacture]),
          .remanufacture = static_cast<int64_t>(decision[Output::kRemanufacture]),
          .trade = ToFixed(decision[Output::kBuy] - decision[Output::kSell])};
}

// Makes a tabled decision feasible for the caller's holdings, and adds its emissions.
[[gnu::always_inline]] inline void ApplyRules(const Rules& rules, const Action& tabled,
                                              const Holdings& holdings, Decision& decision) {
  const Action action = rules.Permits(tabled, holdings) ? tabled : rules.Repair(tabled, holdings);
  const Fixed emissions = rules.Emissions(action.manufacture, action.remanufacture);
  const Fixed bought = rules.scheme == Scheme::kPayAsEmitted ? emissions : action.trade;
  decision[Output::kManufacture] = static_cast<double>(action.manufacture);
  decision[Output::kRemanufacture] = static_cast<double>(action.remanufacture);
  decision[Output::kBuy] = ToDouble(std::max<Fixed>(bought, 0));
  decision[Output::kSell] = ToDouble(std::max<Fixed>(-action.trade, 0));
  decision[Output::kEmissions] = ToDouble(emissions);
  decision.adjusted = action != tabled;
}

}  // namespace capstock
