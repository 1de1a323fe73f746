// From a scheme's rules and a plant's coming emissions to the rule that its account trades by.
#pragma once

#include "capstock/v1/model.pb.h"
#include "engine/policy/compliance.h"

namespace capstock {

// `model` has a compliance year, and no faults.
ComplianceRule ComplianceRuleOf(const v1::AccountModel& model);

// The offsets that count, in a year with these emissions.
double UsableOffsets(const v1::Compliance& scheme, double emissions);
// What a tonne short at a deadline costs, beyond the allowance that is still owed for it.
double PenaltyOf(const v1::Compliance& scheme, double price);

}  // namespace capstock
