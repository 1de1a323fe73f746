// An account's trades in words.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "engine/policy/policy.h"

namespace capstock {

// The tonnes that the year was expected to have emitted by now, if the books are so far from that
// that they may be mistyped.
std::optional<double> ExpectedIfDoubtful(const ComplianceRule& rule,
                                         const ComplianceRule::Books& books);

// Sentences that lead from `books` to the trade.
std::vector<std::string> TradeReasons(const ComplianceRule& rule,
                                      const ComplianceRule::Books& books);

// The same for either kind of account or, without a `state`, its rule. `policy` is compiled from
// `model`.
absl::StatusOr<std::vector<std::string>> AccountReasons(const Policy& policy,
                                                        const v1::AccountModel& model,
                                                        const std::optional<State>& state);

}  // namespace capstock
