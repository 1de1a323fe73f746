// The rule families of García-Alvarado, Paquet, Chaabane and Amodeo, and an ERP's min/max.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/insight.pb.h"
#include "offline/compile/trees/policy_evaluator.h"

namespace capstock {

// Each family that applies to the model, or the one named `only`, at the parameters that a pattern
// search over exact evaluations ends on. The cheapest first.
absl::StatusOr<std::vector<v1::SimpleRule>> FitSimpleRules(const PolicyEvaluator& evaluator,
                                                           absl::string_view only = "",
                                                           double unit = 1);

// The figures of any `controller`, without a family, parameters or words.
absl::StatusOr<v1::SimpleRule> PriceRule(const PolicyEvaluator& evaluator, Controller controller);

}  // namespace capstock
