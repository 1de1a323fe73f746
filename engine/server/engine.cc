#include "engine/server/engine.h"

#include "engine/base/status.h"
#include "engine/catalog/plan_rows.h"

namespace capstock {
namespace {

// A reason takes about as long as so many periods of a schedule.
constexpr size_t kPeriodsForAReason = 10;
constexpr size_t kMostInASmallPlan = 1000;

bool IsLarge(const v1::PlanRequest& request, size_t items) {
  return items * (1 + size_t{request.periods()} + (request.explain() ? kPeriodsForAReason : 0)) >
         kMostInASmallPlan;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Engine>> Engine::Start(const std::string& store,
                                                      const std::string& log, Access access,
                                                      const Reporter& report) {
  std::unique_ptr<Engine> engine(new Engine(std::move(access)));
  ASSIGN_OR_RETURN(engine->watcher_, Watcher::Start(store, report));
  if (!log.empty()) {
    ASSIGN_OR_RETURN(engine->log_, DecisionLog::Open(log, report));
  }
  return engine;
}

std::shared_ptr<const Access> Engine::access() const {
  const std::lock_guard lock(access_mutex_);
  return access_;
}

absl::Status Engine::ReloadAccess() {
  ASSIGN_OR_RETURN(Access fresh, Access::Load(access()->options, /*again=*/true));
  const std::lock_guard lock(access_mutex_);
  access_ = std::make_shared<const Access>(std::move(fresh));
  return absl::OkStatus();
}

absl::Status Engine::Admit(const Peer& peer) {
  if (!guarded_) return absl::OkStatus();
  absl::Status status = access()->Admit(peer);
  if (!status.ok()) metrics_.CountRefusedCaller();
  return status;
}

template <typename Work>
absl::Status Engine::Timed(Rpc rpc, const Work& work) {
  const auto started = std::chrono::steady_clock::now();
  absl::Status status = work(*watcher_->catalog());
  metrics_.CountCall(
      rpc, status.code(),
      std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count());
  return status;
}

absl::Status Engine::Call(const Peer& peer, const v1::DecideRequest& request,
                          v1::DecideResponse& response) {
  return Timed(Rpc::kDecide, [&](const Catalog& catalog) {
    std::vector<uint64_t> checksums;
    absl::Status status = catalog.Decide(request, response, log_ != nullptr ? &checksums : nullptr);
    if (!checksums.empty())
      status = log_->Append({{{&request, &response, checksums[0]}}}, access()->NameOf(peer));
    if (!status.ok()) response.Clear();
    metrics_.CountDecisions(status.ok() ? 1 : 0, status.ok() ? 0 : 1, response.clamped_size(),
                            response.adjusted() ? 1 : 0);
    return status;
  });
}

absl::Status Engine::Call(const Peer& peer, const v1::BatchDecideRequest& request,
                          v1::BatchDecideResponse& response) {
  return Timed(Rpc::kBatchDecide, [&](const Catalog& catalog) {
    std::vector<uint64_t> checksums;
    RETURN_IF_ERROR(catalog.BatchDecide(request, response, log_ != nullptr ? &checksums : nullptr,
                                        {.is_cancelled = peer.has_left}));
    std::vector<DecisionLog::Answered> answers;
    int given = 0;
    int clamped = 0;
    int adjusted = 0;
    for (int i = 0; i < response.rows_size(); ++i) {
      if (response.rows(i).code() != 0) continue;
      v1::DecideResponse* decision = response.mutable_rows(i)->mutable_decision();
      if (log_ != nullptr) answers.push_back({&request.requests(i), decision, checksums[given]});
      ++given;
      clamped += decision->clamped_size();
      adjusted += decision->adjusted() ? 1 : 0;
    }
    if (log_ != nullptr) RETURN_IF_ERROR(log_->Append(answers, access()->NameOf(peer)));
    metrics_.CountDecisions(given, response.rows_size() - given, clamped, adjusted);
    return absl::OkStatus();
  });
}

absl::Status Engine::Call(const Peer& peer, const v1::PlanRequest& request,
                          v1::PlanResponse& response) {
  return Timed(Rpc::kPlan, [&](const Catalog& catalog) {
    const Runner runner = {.is_cancelled = peer.has_left};
    const auto plan = [&] {
      return catalog.Plan(request, response, runner, [&](std::span<const PlanEntry> items) {
        return log_ != nullptr ? log_->AppendPlan(request, response, items, access()->NameOf(peer))
                               : absl::OkStatus();
      });
    };
    const size_t items = HasRows(request) ? catalog.active().policies.size() : request.items_size();
    absl::Status status = IsLarge(request, items) ? large_plans_.Pass(runner, plan) : plan();
    if (!status.ok()) response.Clear();
    const auto given = static_cast<int>(std::ranges::count_if(
        response.orders(), [](const v1::PlanResponse::Order& order) { return !order.has_code(); }));
    metrics_.CountDecisions(
        given, (status.ok() ? response.orders_size() : static_cast<int>(items)) - given, 0, 0);
    return status;
  });
}

absl::Status Engine::Call(const v1::ListPoliciesRequest& request,
                          v1::ListPoliciesResponse& response) {
  return Timed(Rpc::kListPolicies,
               [&](const Catalog& catalog) { return catalog.ListPolicies(request, response); });
}

absl::Status Engine::Call(const v1::GetPolicyRequest& request, v1::GetPolicyResponse& response) {
  return Timed(Rpc::kGetPolicy,
               [&](const Catalog& catalog) { return catalog.GetPolicy(request, response); });
}

bool Engine::Ready() const {
  return !stopping_ && size() > 0 && (log_ == nullptr || log_->Health().ok());
}

std::string Engine::MetricsText() {
  return metrics_.Text(*watcher_->catalog(), watcher_->store_ok(),
                       log_ == nullptr || log_->Health().ok());
}

}  // namespace capstock
