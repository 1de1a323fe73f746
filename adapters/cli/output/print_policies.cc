#include "adapters/cli/output/print_policies.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "adapters/cli/output/print.h"

namespace capstock {

void PrintPolicies(const google::protobuf::RepeatedPtrField<v1::PolicyInfo>& policies) {
  TextTable table("lrrrrll");
  table.Add({"Policy", "Version", "States", "Bytes", "Cost", "Exact", "Inputs"});
  for (const v1::PolicyInfo& policy : policies) {
    table.Add({policy.name(), absl::StrCat(policy.held() ? "held at " : "", policy.version()),
               Pretty(policy.states()), Pretty(policy.bytes()),
               policy.has_cost() ? Money(policy.cost()) : "", policy.exact() ? "yes" : "no",
               absl::StrJoin(policy.inputs(), ", ")});
  }
  table.Print();
}

void PrintHeld(const v1::PublishReport& report) {
  for (const std::string& name : report.held()) {
    Say(absl::StrCat("Held: ", name,
                     " stays rolled back; `capstock policies release` serves its latest version"));
  }
}

void PrintRemarks(absl::string_view kind,
                  const google::protobuf::RepeatedPtrField<v1::PublishReport::Remark>& remarks,
                  int most) {
  for (int i = 0; i < std::min(remarks.size(), most); ++i) {
    Say(absl::StrCat(kind, ": ", remarks[i].item(), remarks[i].item().empty() ? "" : ": ",
                     remarks[i].message()));
  }
  if (remarks.size() > most)
    Say(absl::StrCat("...and ", remarks.size() - most, " more; --json lists them all."));
}

}  // namespace capstock
