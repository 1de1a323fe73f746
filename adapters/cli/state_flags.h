// A flag for each input of a decision.
#pragma once

#include "absl/strings/str_replace.h"
#include "adapters/cli/command.h"
#include "engine/policy/fields.h"

namespace capstock {

inline void DeclareStateFlags(Command command, State& state) {
  constexpr std::array<const char*, kInputCount> kInputHelp = {
      "Finished units on hand; negative for a backlog",
      "Returned units on hand",
      "Tonnes of allowances held",
      "Tonnes emitted in the period before",
      "The period, from 1",
      "Today's price of a tonne",
      "Units of the disposal quota left",
      "Units made earlier that have not arrived"};
  for (size_t i = 0; i < kInputCount; ++i) {
    command.Option("--" + absl::StrReplaceAll(Name(static_cast<Input>(i)), {{"_", "-"}}), "N",
                   &state.values[i], kInputHelp[i]);
  }
}

}  // namespace capstock
