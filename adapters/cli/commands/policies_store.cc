#include <map>

#include "absl/strings/str_join.h"
#include "adapters/cli/command.h"
#include "adapters/cli/output/print.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/catalog/messages.h"
#include "engine/store/store.h"
#include "offline/compile/compiler/compare.h"

namespace capstock {
namespace {

struct PoliciesStoreFlags {
  std::string store;
  std::string policy;
  uint32_t from = 0;
  uint32_t to = 0;
  uint32_t keep = 0;
  bool all = false;
  bool json = false;
};

absl::StatusOr<v1::PolicyInfo> InfoOf(const absl::StatusOr<StoredPolicy>& stored) {
  RETURN_IF_ERROR(stored.status());
  ASSIGN_OR_RETURN(v1::GetPolicyResponse described, Describe(*stored));
  return std::move(*described.mutable_info());
}

absl::StatusOr<Store> OpenForOne(const PoliciesStoreFlags& flags) {
  if (flags.policy.empty()) return Invalid("give the policy's name");
  return Store::Open(flags.store);
}

absl::StatusOr<Done> Versions(const PoliciesStoreFlags& flags) {
  ASSIGN_OR_RETURN(Store store, OpenForOne(flags));
  ASSIGN_OR_RETURN(const std::vector<uint32_t> versions, store.Versions(flags.policy));
  const absl::StatusOr<StoredPolicy> active = store.Load(flags.policy);
  v1::ListPoliciesResponse all;
  TextTable table("rlrl");
  table.Add({"Version", "Published", "Cost", ""});
  for (const uint32_t version : versions) {
    const absl::StatusOr<v1::PolicyInfo> info = InfoOf(store.Load(flags.policy, version));
    if (!info.ok()) {
      Complain(info.status().message());
      continue;
    }
    *all.add_policies() = *info;
    table.Add({absl::StrCat(version), info->published_at(), Money(info->cost()),
               info->held()                                ? "active, held"
               : active.ok() && active->version == version ? "active"
                                                           : ""});
  }
  flags.json ? PrintJson(all) : table.Print();
  return all.policies_size() == std::ssize(versions) ? Done::kAll : Done::kSome;
}

// Those that are not 0, by name.
std::string Listed(const google::protobuf::Map<std::string, double>& amounts, bool with_zeros) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : std::map<std::string, double>(amounts.begin(), amounts.end())) {
    if (value != 0 || with_zeros) parts.push_back(absl::StrCat(name, " ", Pretty(value)));
  }
  return parts.empty() ? "nothing" : absl::StrJoin(parts, ", ");
}

void PrintDiff(const v1::PolicyDiff& diff) {
  Say(absl::StrCat(diff.after().name(), ", from version ", diff.before().version(), " to ",
                   diff.after().version()));
  Say(absl::StrCat("The cost goes from ", Money(diff.before().cost()), " to ",
                   Money(diff.after().cost()), "."));
  Say(absl::StrCat("The decision differs in ", Pretty(diff.states_changed()), " of ",
                   Counted(diff.states_compared(), "state"), " compared, and moves by ",
                   Percent(diff.movement()), " in all."));
  for (const std::string& change : diff.model_changes()) Say("  " + change);
  for (const v1::PolicyDiff::Example& example : diff.examples()) {
    Say("At " + Listed(example.state(), true));
    Say("  before: " + Listed(example.before(), false));
    Say("  after:  " + Listed(example.after(), false));
  }
}

absl::StatusOr<Done> Diff(const PoliciesStoreFlags& flags) {
  ASSIGN_OR_RETURN(Store store, OpenForOne(flags));
  ASSIGN_OR_RETURN(const StoredPolicy after, store.Load(flags.policy, flags.to));
  ASSIGN_OR_RETURN(const std::vector<uint32_t> versions, store.Versions(flags.policy));
  const auto own = std::ranges::lower_bound(versions, after.version);
  if (flags.from == 0 && own == versions.begin()) {
    return Invalid(Quoted(flags.policy), " has no version before ", after.version, "; give --from");
  }
  ASSIGN_OR_RETURN(const StoredPolicy before,
                   store.Load(flags.policy, flags.from != 0 ? flags.from : own[-1]));
  v1::PolicyDiff diff = Compare(before.policy, after.policy, 1'000'000);
  ASSIGN_OR_RETURN(*diff.mutable_before(), InfoOf(before));
  ASSIGN_OR_RETURN(*diff.mutable_after(), InfoOf(after));
  flags.json ? PrintJson(diff) : PrintDiff(diff);
  return Done::kAll;
}

absl::StatusOr<Done> ReportActive(const PoliciesStoreFlags& flags,
                                  const absl::StatusOr<StoredPolicy>& stored) {
  ASSIGN_OR_RETURN(const v1::PolicyInfo info, InfoOf(stored));
  flags.json
      ? PrintJson(info)
      : Say(absl::StrCat(info.name(), ": version ", info.version(), " is active",
                         info.held() ? ", and held until `capstock policies release`." : "."));
  return Done::kAll;
}

Done ReportCount(const PoliciesStoreFlags& flags, int64_t count, const std::string& words) {
  v1::StoreReport report;
  report.set_count(static_cast<double>(count));
  flags.json ? PrintJson(report) : Say(absl::StrCat(flags.store, ": ", words));
  return Done::kAll;
}

std::string PoliciesText(int64_t count) {
  return Counted(static_cast<double>(count), "policy", "policies");
}

absl::StatusOr<Done> RollBack(const PoliciesStoreFlags& flags) {
  if (flags.all) {
    if (!flags.policy.empty() || flags.to != 0)
      return Invalid("--night takes no name, and no --to");
    ASSIGN_OR_RETURN(Store store, Store::Open(flags.store));
    ASSIGN_OR_RETURN(const Store::RolledBack done, store.RollBackPublish());
    if (done.first_versions > 0)
      Complain(PoliciesText(done.first_versions) + " had no earlier version, and stayed");
    return ReportCount(
        flags, done.count,
        absl::StrCat("rolled back ", PoliciesText(done.count), " published at ", done.published_at,
                     "; they are held until `capstock policies release --all`."));
  }
  ASSIGN_OR_RETURN(Store store, OpenForOne(flags));
  return ReportActive(flags, store.RollBack(flags.policy, flags.to));
}

absl::StatusOr<Done> Release(const PoliciesStoreFlags& flags) {
  if (flags.all) {
    if (!flags.policy.empty()) return Invalid("--all takes no name");
    ASSIGN_OR_RETURN(Store store, Store::Open(flags.store));
    ASSIGN_OR_RETURN(const int64_t count, store.ReleaseAll());
    return ReportCount(flags, count, absl::StrCat("released ", PoliciesText(count), "."));
  }
  ASSIGN_OR_RETURN(Store store, OpenForOne(flags));
  return ReportActive(flags, store.Release(flags.policy));
}

absl::StatusOr<Done> Retire(const PoliciesStoreFlags& flags) {
  ASSIGN_OR_RETURN(Store store, OpenForOne(flags));
  RETURN_IF_ERROR(store.Retire(flags.policy));
  v1::PolicyInfo info;
  info.set_name(flags.policy);
  flags.json
      ? PrintJson(info)
      : Say(flags.policy + ": is no longer served; `capstock policies release` undoes this.");
  return Done::kAll;
}

absl::StatusOr<Done> Verify(const PoliciesStoreFlags& flags) {
  ASSIGN_OR_RETURN(Store store, Store::Open(flags.store));
  v1::StoreReport report;
  ASSIGN_OR_RETURN(const std::vector<std::string> faults,
                   store.Verify([&report](const StoredPolicy& stored) {
                     RETURN_IF_ERROR(Describe(stored).status());
                     report.set_count(report.count() + 1);
                     return absl::OkStatus();
                   }));
  report.mutable_faults()->Add(faults.begin(), faults.end());
  flags.json ? PrintJson(report)
             : Say(absl::StrCat(flags.store, ": ", Counted(report.count(), "sound version"), ", ",
                                Counted(report.faults_size(), "fault"), "."));
  if (faults.empty()) return Done::kAll;
  return absl::DataLossError(absl::StrJoin(faults, "\n"));
}

absl::StatusOr<Done> Prune(const PoliciesStoreFlags& flags) {
  ASSIGN_OR_RETURN(Store store, Store::Open(flags.store));
  ASSIGN_OR_RETURN(const int64_t deleted, store.Prune(flags.keep));
  return ReportCount(
      flags, deleted,
      absl::StrCat("deleted ", Counted(static_cast<double>(deleted), "version"), "."));
}

}  // namespace

void AddPoliciesOfStore(Command policies) {
  const auto add = [&policies](const std::string& name, const char* help,
                               const std::string& arguments,
                               absl::StatusOr<Done> (*body)(const PoliciesStoreFlags&)) {
    Command command = policies.Add(
        name, help, absl::StrCat("capstock policies ", name, " ", arguments, "--store plant.db"));
    PoliciesStoreFlags& flags = command.Runs(body);
    if (arguments.starts_with("PUMP"))
      command.Option("NAME,--policy", "NAME", &flags.policy, "The policy");
    command.Required("--store", "DB", &flags.store, "The store");
    command.Flag("--json", &flags.json, "Print one JSON object");
    return std::pair<Command, PoliciesStoreFlags&>(command, flags);
  };
  add("versions", "List the stored versions of a policy", "PUMP-100 ", Versions);
  auto diff = add("diff", "Compare two versions of a policy", "PUMP-100 ", Diff);
  diff.first.Option("--from", "N", &diff.second.from,
                    "The earlier version (default: the one before)");
  diff.first.Option("--to", "N", &diff.second.to, "The later version (default: the active one)");
  auto rollback =
      add("rollback", "Serve an earlier version, and hold it there", "PUMP-100 ", RollBack);
  rollback.first.Option("--to", "N", &rollback.second.to,
                        "The version (default: the one before the active one)");
  rollback.first.Flag("--night", &rollback.second.all,
                      "Every policy of the last night that is served");
  auto release =
      add("release", "End a rollback, and serve the latest version", "PUMP-100 ", Release);
  release.first.Flag("--all", &release.second.all, "Every policy that is held");
  add("retire", "Stop serving a policy, and keep its versions", "PUMP-100 ", Retire);
  add("verify", "Check the store and every version in it", "", Verify);
  auto prune = add("prune", "Delete old versions, but never an active one", "--keep 30 ", Prune);
  prune.first.Required("--keep", "N", &prune.second.keep,
                       "How many of each policy's latest versions to keep");
}

}  // namespace capstock
