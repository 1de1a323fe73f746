#include "engine/policy/fields.h"

namespace capstock {

absl::string_view Name(Input input) {
  static constexpr std::array<absl::string_view, kInputCount> kNames = {
      "serviceable", "returned",        "allowances", "last_emissions",
      "period",      "allowance_price", "quota",      "on_order"};
  return kNames[static_cast<size_t>(input)];
}

absl::string_view Name(Output output) {
  static constexpr std::array<absl::string_view, kOutputCount> kNames = {
      "manufacture", "remanufacture", "buy",       "sell",       "emissions", "order",
      "sales",       "advance_buy",   "surrender", "investment", "expansion"};
  return kNames[static_cast<size_t>(output)];
}

}  // namespace capstock
