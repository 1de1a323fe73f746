// The service's calls, answered from one set of policies in memory, without any transport.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "capstock/v1/service.pb.h"
#include "engine/catalog/plan_call.h"
#include "engine/store/store.h"

namespace capstock {

inline constexpr int kMaxBatchRows = 100'000;
inline constexpr size_t kMaxPinnedVersions = 100;
inline constexpr uint32_t kMaxPageSize = 10'000;

// The set never changes, and threads may share one instance. service.proto documents the calls.
// Each takes an empty response to fill.
class Catalog {
 public:
  // Pinned versions are read from the store at `path` when they are first asked for.
  Catalog(Store::Active active, std::string path);

  // `checksums`, unless null, gets that of the answering policy for each decision given.
  absl::Status Decide(const v1::DecideRequest& request, v1::DecideResponse& response,
                      std::vector<uint64_t>* checksums = nullptr) const;
  absl::Status BatchDecide(const v1::BatchDecideRequest& request, v1::BatchDecideResponse& response,
                           std::vector<uint64_t>* checksums = nullptr,
                           const Runner& runner = {}) const;
  // Once it is answered, `keep` gets the entry for each order, and its failure is the call's.
  absl::Status Plan(
      const v1::PlanRequest& request, v1::PlanResponse& response, const Runner& runner = {},
      const std::function<absl::Status(std::span<const PlanEntry>)>& keep = nullptr) const;
  absl::Status ListPolicies(const v1::ListPoliciesRequest& request,
                            v1::ListPoliciesResponse& response) const;
  absl::Status GetPolicy(const v1::GetPolicyRequest& request,
                         v1::GetPolicyResponse& response) const;

  const Store::Active& active() const { return active_; }
  // What plans need of the store's last night. It is read when it is first asked for.
  absl::StatusOr<const v1::NightRecord*> Night() const;

 private:
  using Pins = std::map<std::pair<std::string, uint32_t>, absl::StatusOr<StoredPolicy>>;

  // A version that is not the active one is kept alive in `pins`.
  absl::StatusOr<const StoredPolicy*> Find(absl::string_view name, uint32_t version,
                                           Pins& pins) const;
  absl::StatusOr<StoredPolicy> LoadPinned(const Pins::key_type& key) const;
  // The policies that `request` may need, in the order of their names.
  absl::StatusOr<std::vector<ServedPolicy>> PoliciesFor(
      const v1::PlanRequest& request, const Runner& runner,
      std::map<std::string, absl::Status>& refused) const;
  absl::Status DecideWith(Pins& pins, const v1::DecideRequest& request,
                          v1::DecideResponse& response, std::vector<uint64_t>* checksums) const;

  Store::Active active_;
  std::string path_;
  absl::flat_hash_map<absl::string_view, size_t> index_;  // Keys point into the policies' bytes.
  uint64_t set_checksum_ = 0;
  mutable std::mutex mutex_;
  mutable Pins recent_pins_;
  mutable std::mutex night_mutex_;
  mutable std::unique_ptr<const v1::NightRecord> night_;
};

}  // namespace capstock
