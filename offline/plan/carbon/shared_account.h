// One account of allowances for all of a plant's items.
//
// The year's plan gives each tonne an internal price, which leaves the items independent. The grant
// and the limits are then kept on average, and the account's own policy trades against the swings.
#pragma once

#include <optional>
#include <span>

#include "capstock/v1/plant.pb.h"
#include "offline/compile/compiler/batch.h"

namespace capstock {

struct SharedAccount {
  v1::CarbonReport report;
  std::optional<CompileOutcome> account;  // Unless there is only a budget or a strategy's price.
};

// Completes the plan's carbon report, and compiles the account. `items` are the outcomes of the
// plan's items that have a model.
SharedAccount SettleAccount(const v1::NightPlan& plan, std::span<const CompileOutcome> items,
                            const v1::SolveOptions& options, const PreviousNight& previous);

}  // namespace capstock
