// A flag for each input of a decision.
#pragma once

#include <optional>
#include <string>

#include "adapters/cli/command.h"
#include "capstock/v1/service.pb.h"
#include "engine/policy/fields.h"

namespace capstock {

struct StateFlags {
  void Declare(Command command);
  // Only some of them.
  void DeclareAccount(Command command);
  void DeclareInput(Command command, Input input);
  // InvalidArgument names a flag that cannot be read.
  absl::StatusOr<v1::State> Message() const;

  State numbers;
  std::optional<std::string> due;
  std::optional<std::string> customer_orders;
  std::optional<std::string> date;
};

// In the local time zone.
absl::CivilDay Today();

}  // namespace capstock
