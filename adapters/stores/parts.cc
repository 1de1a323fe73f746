#include "adapters/stores/parts.h"

#include "adapters/stores/publish.h"
#include "engine/base/status.h"

namespace capstock {

absl::Status LoadPrepared(Store& store, const v1::Part& part, Prepared& prepared) {
  for (const v1::NightPlan::Entry& entry : part.plan().entries()) {
    const absl::StatusOr<std::vector<uint32_t>> versions = store.Versions(entry.name());
    if (absl::IsNotFound(versions.status())) continue;
    RETURN_IF_ERROR(versions.status());
    for (const uint32_t version : *versions) {
      ASSIGN_OR_RETURN(StoredPolicy stored, store.Load(entry.name(), version));
      ASSIGN_OR_RETURN(const v1::Provenance origin, ProvenanceOf(stored.policy));
      prepared[origin.input_hash()] = std::move(stored.policy);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<NamedPart> ReadPart(const std::string& path, Prepared* prepared) {
  absl::StatusOr<Store> store = Store::Open(path);
  if (absl::IsNotFound(store.status())) return Invalid(path, ": no such part; run its shard");
  RETURN_IF_ERROR(store.status());
  ASSIGN_OR_RETURN(v1::NightRecord record, ReadRecord(*store));
  if (record.part().index() >= record.part().count())
    return Invalid(path,
                   ": no shard has finished here; `capstock nightly --shard I/N` makes a part");
  if (prepared != nullptr) {
    if (const absl::Status status = LoadPrepared(*store, record.part(), *prepared); !status.ok())
      return absl::Status(
          status.code(),
          absl::StrCat(status.message(), "; remove this part, and run its shard again"));
    for (const auto& [hash, message] : record.part().failures())
      (*prepared)[hash] = absl::AbortedError(message);
  }
  return NamedPart{path, std::move(*record.mutable_part())};
}

}  // namespace capstock
