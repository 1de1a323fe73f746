#include "engine/server/catalog.h"

#include <algorithm>

#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/server/messages.h"

namespace capstock {

Catalog::Catalog(std::vector<StoredPolicy> policies, std::vector<Store::Refusal> refused)
    : policies_(std::move(policies)), refused_(std::move(refused)) {
  for (size_t i = 0; i < policies_.size(); ++i) index_[policies_[i].policy.name()] = i;
}

absl::StatusOr<Catalog> Catalog::Load(const std::string& path) {
  ASSIGN_OR_RETURN(Store store, Store::Open(path));
  std::vector<Store::Refusal> refused;
  ASSIGN_OR_RETURN(std::vector<StoredPolicy> policies, store.LoadActive(refused));
  return Catalog(std::move(policies), std::move(refused));
}

absl::StatusOr<const StoredPolicy*> Catalog::Find(absl::string_view name) const {
  if (const auto found = index_.find(name); found != index_.end()) return &policies_[found->second];
  if (name.empty()) return Invalid("policy: give the name of a policy");
  for (const Store::Refusal& refusal : refused_) {
    if (refusal.name == name) return refusal.reason;
  }
  return absl::NotFoundError(
      absl::StrCat("no policy ", Quoted(name), "; `capstock policies list` shows what there is"));
}

absl::Status Catalog::Decide(const v1::DecideRequest& request, v1::DecideResponse& response) const {
  ASSIGN_OR_RETURN(const StoredPolicy* stored, Find(request.policy()));
  ASSIGN_OR_RETURN(const Decision decision,
                   stored->policy.Decide(FromMessage(request.state()),
                                         request.strict() ? OffGrid::kRefuse : OffGrid::kClamp));
  FillResponse(*stored, decision, response);
  return absl::OkStatus();
}

absl::Status Catalog::BatchDecide(const v1::BatchDecideRequest& request,
                                  v1::BatchDecideResponse& response) const {
  if (request.requests_size() > kMaxBatchRows) {
    return Invalid("requests: want at most ", kMaxBatchRows, " in a batch, got ",
                   request.requests_size(), "; split it");
  }
  response.mutable_rows()->Reserve(request.requests_size());
  for (const v1::DecideRequest& one : request.requests()) {
    v1::BatchDecideResponse::Row& row = *response.add_rows();
    if (const absl::Status status = Decide(one, *row.mutable_decision()); !status.ok()) {
      row.clear_decision();
      row.set_code(status.raw_code());
      row.set_message(std::string(status.message()));
    }
  }
  return absl::OkStatus();
}

absl::Status Catalog::ListPolicies(const v1::ListPoliciesRequest& request,
                                   v1::ListPoliciesResponse& response) const {
  // The token is the last name of the page before.
  auto next = std::ranges::upper_bound(policies_, absl::string_view(request.page_token()), {},
                                       [](const StoredPolicy& one) { return one.policy.name(); });
  uint32_t room = request.page_size() ? std::min(request.page_size(), kMaxPageSize) : kMaxPageSize;
  for (; next != policies_.end() && room > 0; ++next, --room) {
    ASSIGN_OR_RETURN(v1::GetPolicyResponse described, Describe(*next));
    response.add_policies()->Swap(described.mutable_info());
  }
  if (next != policies_.end()) response.set_next_page_token(response.policies().rbegin()->name());
  return absl::OkStatus();
}

absl::Status Catalog::GetPolicy(const v1::GetPolicyRequest& request,
                                v1::GetPolicyResponse& response) const {
  ASSIGN_OR_RETURN(const StoredPolicy* stored, Find(request.policy()));
  ASSIGN_OR_RETURN(response, Describe(*stored));
  if (request.include_compiled()) response.set_compiled(std::string(stored->policy.bytes()));
  return absl::OkStatus();
}

}  // namespace capstock
