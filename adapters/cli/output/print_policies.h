// Shows policies, and what was remarked as they were published.
#pragma once

#include "absl/strings/string_view.h"
#include "capstock/v1/plant.pb.h"

namespace capstock {

void PrintPolicies(const google::protobuf::RepeatedPtrField<v1::PolicyInfo>& policies);

void PrintHeld(const v1::PublishReport& report);

// Prints up to `most` remarks on standard output, each after `kind`.
void PrintRemarks(absl::string_view kind,
                  const google::protobuf::RepeatedPtrField<v1::PublishReport::Remark>& remarks,
                  int most);

}  // namespace capstock
