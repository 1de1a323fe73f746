#include "adapters/stores/publish.h"

#include <filesystem>

#include "absl/strings/str_replace.h"
#include "engine/base/status.h"
#include "engine/catalog/messages.h"
#include "offline/plan/nightly/remark.h"

namespace capstock {

absl::Status Publish(Store& store, std::span<const CompileOutcome> outcomes,
                     v1::PublishReport& report, absl::string_view record) {
  std::vector<Policy> policies;
  for (const CompileOutcome& outcome : outcomes) {
    const auto remark = [&outcome](v1::PublishReport::Remark* added, absl::string_view message) {
      Remark(added, outcome.name, absl::StrReplaceAll(message, {{"\n", "; "}}));
    };
    for (const std::string& warning : outcome.warnings) remark(report.add_warnings(), warning);
    if (outcome.compiled.ok()) {
      policies.push_back(outcome.compiled->policy);
      for (const std::string& warning : outcome.compiled->result.warnings())
        remark(report.add_warnings(), warning);
    } else {
      remark(report.add_failures(), outcome.compiled.status().message());
    }
  }
  ASSIGN_OR_RETURN(
      const std::vector<Store::Published> published,
      store.Publish(policies, record,
                    report.dry_run() ? Store::Intent::kRehearse : Store::Intent::kCommit));
  for (const Store::Published& one : published) {
    ASSIGN_OR_RETURN(v1::GetPolicyResponse described, Describe(one.stored));
    report.add_policies()->Swap(described.mutable_info());
    if (!one.served) report.add_held(std::string(one.stored.policy.name()));
    report.set_compiled(report.compiled() + (one.changed ? 1 : 0));
  }
  report.set_unchanged(report.policies_size() - report.compiled());
  report.set_failed(report.failures_size());
  return absl::OkStatus();
}

absl::StatusOr<v1::NightRecord> ReadRecord(Store& store) {
  ASSIGN_OR_RETURN(const std::string bytes, store.Record());
  v1::NightRecord record;
  if (!record.ParseFromString(bytes)) record.Clear();
  return record;
}

absl::StatusOr<v1::NightRecord> LastNightIn(const std::string& path) {
  std::error_code error;
  if (!std::filesystem::exists(path, error) || std::filesystem::is_empty(path, error))
    return v1::NightRecord();
  ASSIGN_OR_RETURN(Store store, Store::Open(path));
  return ReadRecord(store);
}

absl::StatusOr<PreviousNight> LoadPrevious(Store& store) {
  PreviousNight previous;
  ASSIGN_OR_RETURN(previous.record, ReadRecord(store));
  ASSIGN_OR_RETURN(const Store::Active active, store.LoadActive());
  for (const StoredPolicy& stored : active.policies) {
    const std::string name(stored.policy.name());
    ASSIGN_OR_RETURN(const std::vector<uint32_t> versions,
                     stored.held ? store.Versions(name) : std::vector<uint32_t>());
    previous.policies.emplace(name, stored.held
                                        ? store.Load(name, versions.back()).value_or(stored).policy
                                        : stored.policy);
  }
  return previous;
}

}  // namespace capstock
