#include <map>

#include "adapters/cli/command.h"
#include "adapters/cli/engine_client.h"
#include "adapters/cli/output/print.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/catalog/messages.h"

namespace capstock {
namespace {

struct PullFlags {
  ServerFlags server;
  std::string store;
  bool json = false;
};

// Asks for the very version that was listed, so that a publish meanwhile cannot mix two sets.
absl::StatusOr<Policy> Fetch(EngineClient& engine, const v1::PolicyInfo& info) {
  v1::GetPolicyRequest request;
  request.set_policy(info.name());
  request.set_version(info.version());
  request.set_include_compiled(true);
  v1::GetPolicyResponse response;
  RETURN_IF_ERROR(engine.GetPolicy(request, response));
  absl::StatusOr<Policy> policy = Policy::Open(std::move(*response.mutable_compiled()));
  RETURN_IF_ERROR(At(Quoted(info.name()), policy.status()));
  if (ChecksumText(*policy) == info.checksum() && policy->name() == info.name()) return policy;
  return absl::AbortedError("the engine's store was replaced meanwhile; try again");
}

absl::StatusOr<Done> RunPullCommand(const PullFlags& flags) {
  ASSIGN_OR_RETURN(const auto engine, flags.server.Connect());
  ASSIGN_OR_RETURN(const v1::ListPoliciesResponse listed, engine->ListAll());
  if (listed.policies().empty())
    return absl::FailedPreconditionError("the engine has no policies; nothing was changed");
  ASSIGN_OR_RETURN(Store store, Store::OpenOrCreate(flags.store));
  ASSIGN_OR_RETURN(const Store::Active local, store.LoadActive());
  std::map<std::string, Policy> known;
  for (const StoredPolicy& stored : local.policies)
    known.emplace(stored.policy.name(), stored.policy);

  v1::StoreReport report;
  std::vector<StoredPolicy> wanted;
  {
    ProgressLine line;
    const Progress progress = line.Sink();
    for (const v1::PolicyInfo& info : listed.policies()) {
      if (progress)
        progress(absl::StrCat(wanted.size(), " of ", listed.policies_size(), " policies"));
      auto had = known.extract(info.name());
      const bool same = had && ChecksumText(had.mapped()) == info.checksum();
      ASSIGN_OR_RETURN(Policy policy,
                       same ? absl::StatusOr<Policy>(had.mapped()) : Fetch(*engine, info));
      wanted.push_back({std::move(policy), info.version(), info.published_at(), info.held()});
      report.set_unchanged(report.unchanged() + (same ? 1 : 0));
    }
  }
  RETURN_IF_ERROR(store.Mirror(wanted));
  report.set_count(static_cast<double>(wanted.size() - report.unchanged()));
  report.set_removed(static_cast<uint32_t>(known.size()));
  flags.json ? PrintJson(report)
             : Say(absl::StrCat(flags.store, ": ", report.count(), " fetched, ", report.unchanged(),
                                " unchanged, ", report.removed(), " removed."));
  return Done::kAll;
}

}  // namespace

void AddPull(Command capstock) {
  Command command =
      capstock.Add("pull", "Mirror an engine's policies into a local store, all or none",
                   "capstock pull --server 127.0.0.1:50051 --store local.db");
  PullFlags& flags = command.Runs(RunPullCommand);
  command.Required("--store", "DB", &flags.store, "The mirror; made if there is none");
  flags.server.Declare(command, "The engine");
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
