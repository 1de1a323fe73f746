#include "absl/strings/str_join.h"
#include "adapters/cli/command.h"
#include "adapters/cli/engine_client.h"
#include "adapters/cli/output/print.h"
#include "adapters/cli/output/print_policies.h"
#include "adapters/cli/output/print_result.h"
#include "engine/base/status.h"
#include "engine/store/store.h"
#include "offline/forecast/stationary/fit.h"

namespace capstock {
namespace {

struct PoliciesFlags {
  EngineFlags engine;
  std::string policy;
  uint32_t version = 0;
  bool json = false;
};

absl::StatusOr<Done> List(const PoliciesFlags& flags) {
  ASSIGN_OR_RETURN(const auto engine, flags.engine.Connect());
  ASSIGN_OR_RETURN(const v1::ListPoliciesResponse all, engine->ListAll());
  flags.json ? PrintJson(all) : PrintPolicies(all.policies());
  return Done::kAll;
}

absl::StatusOr<Done> Show(const PoliciesFlags& flags) {
  if (flags.policy.empty()) return Invalid("give the policy's name");
  ASSIGN_OR_RETURN(const auto engine, flags.engine.Connect(flags.policy, flags.version));
  v1::GetPolicyRequest request;
  request.set_policy(flags.policy);
  request.set_version(flags.version);
  v1::GetPolicyResponse response;
  RETURN_IF_ERROR(engine->GetPolicy(request, response));
  if (flags.json) {
    PrintJson(response);
    return Done::kAll;
  }
  const v1::PolicyInfo& info = response.info();
  const v1::Provenance& provenance = response.provenance();
  PrintResult(provenance.result());
  Say();
  Say(absl::StrCat("Version ", info.version(), ", published ", info.published_at()));
  TextTable table("ll");
  const v1::RecoveryModel& model = provenance.model().recovery();
  if (model.has_demand()) table.Add({"demand", Described(model.demand())});
  if (model.has_returns()) table.Add({"returns", Described(model.returns())});
  table.Add({"inputs", absl::StrJoin(info.inputs(), ", ")});
  table.Add({"outputs", absl::StrJoin(info.outputs(), ", ")});
  table.Add({"size", Counted(info.bytes(), "byte")});
  table.Add({"solver", provenance.solver()});
  table.Add({"model hash", provenance.model_hash()});
  table.Print("  ");
  return Done::kAll;
}

}  // namespace

void AddPolicies(Command capstock) {
  Command policies =
      capstock.Add("policies", "Look at published policies, and manage their versions");

  Command list =
      policies.Add("list", "List the active policies", "capstock policies list --store plant.db");
  PoliciesFlags& list_flags = list.Runs(List);
  list_flags.engine.Declare(list);
  list.Flag("--json", &list_flags.json, "Print one JSON object");

  Command show = policies.Add("show", "Show a policy's costs, grid and origin",
                              "capstock policies show PUMP-100 --store plant.db");
  PoliciesFlags& show_flags = show.Runs(Show);
  show.Option("NAME,--policy", "NAME", &show_flags.policy, "The policy");
  show.Option("--version", "N", &show_flags.version, "An earlier version");
  show_flags.engine.Declare(show);
  show.Flag("--json", &show_flags.json, "Print one JSON object, with the whole model");

  AddPoliciesOfStore(policies);
  AddMerge(policies);
}

}  // namespace capstock
