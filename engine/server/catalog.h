// The service's calls, answered from a set of policies in memory, without any transport.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "capstock/v1/service.pb.h"
#include "engine/store/store.h"

namespace capstock {

inline constexpr int kMaxBatchRows = 100'000;
inline constexpr uint32_t kMaxPageSize = 10'000;

// Immutable: threads may share one instance. service.proto documents the calls. Each takes an
// empty response to fill.
class Catalog {
 public:
  // `policies` are in the order of their names. A call for one of `refused` gets its reason.
  explicit Catalog(std::vector<StoredPolicy> policies, std::vector<Store::Refusal> refused = {});

  // The active policies of the store at `path`.
  static absl::StatusOr<Catalog> Load(const std::string& path);

  absl::Status Decide(const v1::DecideRequest& request, v1::DecideResponse& response) const;
  absl::Status BatchDecide(const v1::BatchDecideRequest& request,
                           v1::BatchDecideResponse& response) const;
  absl::Status ListPolicies(const v1::ListPoliciesRequest& request,
                            v1::ListPoliciesResponse& response) const;
  absl::Status GetPolicy(const v1::GetPolicyRequest& request,
                         v1::GetPolicyResponse& response) const;

  size_t size() const { return policies_.size(); }
  std::span<const Store::Refusal> refused() const { return refused_; }

 private:
  absl::StatusOr<const StoredPolicy*> Find(absl::string_view name) const;

  std::vector<StoredPolicy> policies_;
  std::vector<Store::Refusal> refused_;
  absl::flat_hash_map<absl::string_view, size_t> index_;  // Keys point into the policies' bytes.
};

}  // namespace capstock
