#include "adapters/stores/parts.h"

#include "adapters/stores/publish.h"
#include "engine/base/status.h"
#include "engine/model/provenance.h"

namespace capstock {

namespace {

// Adds every stored version of the part's policies to `precompiled`.
absl::Status LoadPrecompiled(Store& store, const v1::Part& part, Precompiled& precompiled) {
  for (const v1::NightPlan::Entry& entry : part.plan().entries()) {
    const absl::StatusOr<std::vector<uint32_t>> versions = store.Versions(entry.name());
    if (absl::IsNotFound(versions.status())) continue;
    RETURN_IF_ERROR(versions.status());
    for (const uint32_t version : *versions) {
      ASSIGN_OR_RETURN(StoredPolicy stored, store.Load(entry.name(), version));
      ASSIGN_OR_RETURN(const v1::Provenance origin, ProvenanceOf(stored.policy));
      precompiled[origin.input_hash()] = std::move(stored.policy);
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<NamedPart> ReadPart(const std::string& path, Precompiled* precompiled) {
  absl::StatusOr<Store> store = Store::Open(path);
  if (absl::IsNotFound(store.status())) return Invalid(path, ": no such part; run its shard");
  RETURN_IF_ERROR(store.status());
  ASSIGN_OR_RETURN(v1::NightRecord record, ReadRecord(*store));
  if (record.part().index() >= record.part().count())
    return Invalid(path,
                   ": no shard has finished here; `capstock nightly --shard I/N` makes a part");
  if (precompiled != nullptr) {
    if (const absl::Status status = LoadPrecompiled(*store, record.part(), *precompiled);
        !status.ok())
      return absl::Status(
          status.code(),
          absl::StrCat(status.message(), "; remove this part, and run its shard again"));
    for (const auto& [hash, message] : record.part().failures())
      (*precompiled)[hash] = absl::AbortedError(message);
  }
  return NamedPart{path, std::move(*record.mutable_part())};
}

absl::StatusOr<v1::PublishReport> PublishShard(const std::string& path, const v1::NightPlan& plan,
                                               Shard shard, const v1::SolveOptions& options,
                                               const Progress& progress) {
  ASSIGN_OR_RETURN(Store store, Store::OpenOrCreate(path));
  ASSIGN_OR_RETURN(PreviousNight previous, LoadPrevious(store));
  // A part keeps no history, so it must never take the place of a store that does.
  ASSIGN_OR_RETURN(const bool empty, store.Empty());
  if (!previous.record.has_part() && !empty)
    return Invalid(path,
                   ": holds published policies; give each shard a store of its own, and merge "
                   "those into this one");
  RETURN_IF_ERROR(LoadPrecompiled(store, previous.record.part(), previous.precompiled));
  Night night = SolveShard(plan, shard, previous, options, progress);
  RETURN_IF_ERROR(Publish(store, night.outcomes, night.report, night.record.SerializeAsString()));
  RETURN_IF_ERROR(store.Prune(1).status());
  return std::move(night.report);
}

absl::StatusOr<v1::PublishReport> MergeParts(std::span<const std::string> paths,
                                             const std::string& plan_hash,
                                             const PublishTarget& target,
                                             const Progress& progress) {
  Precompiled precompiled;
  std::vector<NamedPart> parts;
  for (const std::string& path : paths) {
    ASSIGN_OR_RETURN(NamedPart part, ReadPart(path, &precompiled));
    if (!plan_hash.empty() && part.part.plan_hash() != plan_hash)
      return Invalid(path, ": is from another run; run its shard again");
    parts.push_back(std::move(part));
  }
  ASSIGN_OR_RETURN(v1::NightPlan plan, JoinParts(parts));
  const v1::SolveOptions options = parts[0].part.options();
  if (PlanHash(plan, options) != parts[0].part.plan_hash())
    return Invalid(parts[0].name,
                   ": was made by another release; merge with the one that ran the shards");
  parts.clear();
  return PublishNight(target, std::move(plan), std::move(precompiled), options, progress);
}

}  // namespace capstock
