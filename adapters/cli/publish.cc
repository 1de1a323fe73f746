#include "adapters/cli/publish.h"

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "adapters/cli/print.h"
#include "engine/base/status.h"
#include "engine/server/messages.h"

namespace capstock {

absl::StatusOr<v1::PublishReport> Publish(Store& store, std::span<const Attempt> attempts) {
  v1::PublishReport report;
  std::vector<Policy> policies;
  for (const Attempt& attempt : attempts) {
    const auto remark = [&attempt](v1::PublishReport::Remark* added, absl::string_view message) {
      added->set_item(attempt.name);
      added->set_message(absl::StrReplaceAll(message, {{"\n", "; "}}));
    };
    for (const std::string& warning : attempt.warnings) remark(report.add_warnings(), warning);
    if (attempt.policy.ok()) {
      policies.push_back(*attempt.policy);
    } else {
      remark(report.add_failures(), attempt.policy.status().message());
    }
  }
  ASSIGN_OR_RETURN(const std::vector<Store::Published> published, store.Publish(policies));
  for (const Store::Published& one : published) {
    ASSIGN_OR_RETURN(v1::GetPolicyResponse described, Describe(one.stored));
    report.add_policies()->Swap(described.mutable_info());
    report.set_compiled(report.compiled() + (one.changed ? 1 : 0));
  }
  report.set_unchanged(report.policies_size() - report.compiled());
  report.set_failed(report.failures_size());
  return report;
}

void PrintPolicies(const google::protobuf::RepeatedPtrField<v1::PolicyInfo>& policies) {
  TextTable table("lrrrrll");
  table.Add({"Policy", "Version", "States", "Bytes", "Cost", "Exact", "Inputs"});
  for (const v1::PolicyInfo& policy : policies) {
    table.Add({policy.name(), absl::StrCat(policy.version()), Pretty(policy.states()),
               Pretty(policy.bytes()), policy.has_cost() ? Money(policy.cost()) : "",
               policy.exact() ? "yes" : "no", absl::StrJoin(policy.inputs(), ", ")});
  }
  table.Print();
}

void PrintWarnings(const v1::PublishReport& report, int most) {
  for (int i = 0; i < std::min(report.warnings_size(), most); ++i) {
    const v1::PublishReport::Remark& warning = report.warnings(i);
    Say(absl::StrCat("Warning: ", warning.item(), warning.item().empty() ? "" : ": ",
                     warning.message()));
  }
  if (report.warnings_size() > most) {
    Say(absl::StrCat("...and ", Counted(report.warnings_size() - most, "more warning"),
                     "; --json lists them all."));
  }
}

}  // namespace capstock
