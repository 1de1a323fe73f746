// The service as both protocols see it: the current policies, the log and the metrics.
#pragma once

#include <algorithm>
#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "engine/audit/decision_log.h"
#include "engine/server/access.h"
#include "engine/server/metrics.h"
#include "engine/server/plan_gate.h"
#include "engine/server/watcher.h"

namespace capstock {

inline constexpr size_t kMaxRequestBytes = 16 << 20;
// Calls at once over gRPC, and connections at once over HTTP.
inline constexpr int kMaxConcurrency = 64;

// Any thread may call any method but Close.
class Engine {
 public:
  // `log` may be empty, for none.
  static absl::StatusOr<std::unique_ptr<Engine>> Start(const std::string& store,
                                                       const std::string& log, Access access,
                                                       const Reporter& report);

  // Access::Admit, counted.
  absl::Status Admit(const Peer& peer);
  // Reads the tokens and certificates again. If any is unusable, all stay as they were.
  absl::Status ReloadAccess();

  absl::Status Call(const Peer& peer, const v1::DecideRequest& request,
                    v1::DecideResponse& response);
  absl::Status Call(const Peer& peer, const v1::BatchDecideRequest& request,
                    v1::BatchDecideResponse& response);
  absl::Status Call(const Peer& peer, const v1::PlanRequest& request, v1::PlanResponse& response);
  absl::Status Call(const v1::ListPoliciesRequest& request, v1::ListPoliciesResponse& response);
  absl::Status Call(const v1::GetPolicyRequest& request, v1::GetPolicyResponse& response);

  // Whether calls should be sent here: it has policies, can write any log, and is not stopping.
  bool Ready() const;
  void BeginStopping() { stopping_ = true; }
  // Once no more calls can come: DecisionLog::Close.
  absl::Status Close() { return log_ != nullptr ? log_->Close() : absl::OkStatus(); }

  std::string MetricsText();
  std::shared_ptr<const Access> access() const;
  // Whether a Peer has to be filled in, to be admitted or logged.
  bool guarded() const { return guarded_; }
  bool logs() const { return log_ != nullptr; }
  size_t size() const { return watcher_->catalog()->active().policies.size(); }

 private:
  explicit Engine(Access access)
      : guarded_(access.guarded()), access_(std::make_shared<const Access>(std::move(access))) {}

  template <typename Work>
  absl::Status Timed(Rpc rpc, const Work& work);

  const bool guarded_;
  mutable std::mutex access_mutex_;
  std::shared_ptr<const Access> access_;
  std::unique_ptr<Watcher> watcher_;
  std::unique_ptr<DecisionLog> log_;
  Metrics metrics_;
  // One core is left for the short calls.
  PlanGate large_plans_{std::max(static_cast<int>(std::thread::hardware_concurrency()) - 1, 1)};
  std::atomic<bool> stopping_ = false;
};

// A protocol's server. It serves on threads of its own until it is destroyed, which lets the calls
// in progress finish.
class Listener {
 public:
  virtual ~Listener() = default;

  // With the port that was bound.
  Address address;
};

// `engine` must outlive the result. Unavailable if the address is taken.
absl::StatusOr<std::unique_ptr<Listener>> ListenGrpc(Engine& engine, const Address& address);
absl::StatusOr<std::unique_ptr<Listener>> ListenHttp(Engine& engine, const Address& address);

inline absl::Status CannotListen(const Address& address) {
  return absl::UnavailableError("cannot listen on " + address.Text() +
                                "; if it is in use, pick another");
}

}  // namespace capstock
