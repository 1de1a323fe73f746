// A record of every decision that an engine gave, in a SQLite file of its own.
#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/service.pb.h"
#include "engine/catalog/plan_call.h"
#include "engine/store/sqlite.h"

namespace capstock {

// Takes a line for the operator. May be called from any thread.
using Reporter = std::function<void(absl::string_view)>;

// Entries are queued, and a thread of the log's own commits them every tenth of a second. So a
// crash loses the entries since the last commit, and the log then shows that its run did not end.
// While the file cannot be written the queue grows, and once it is full Append fails.
class DecisionLog {
 public:
  static constexpr size_t kMaxQueued = 500'000;

  struct Answered {
    const v1::DecideRequest* request;
    v1::DecideResponse* response;
    uint64_t checksum;  // Of the policy that answered.
    FixedOrder fixed;   // For an item of a plan.
  };

  // Begins a new run in the log at `path`, which is made if there is none.
  static absl::StatusOr<std::unique_ptr<DecisionLog>> Open(const std::string& path, Reporter report,
                                                           size_t max_queued = kMaxQueued);
  ~DecisionLog();

  // Queues all of `answers` and gives each response its id, or else returns Unavailable; the caller
  // must then not give them out. Any thread may call it, and it does no I/O.
  absl::Status Append(std::span<const Answered> answers, const std::string& caller = "");
  // The same for a plan, as an entry for each item that has an order.
  absl::Status AppendPlan(const v1::PlanRequest& request, v1::PlanResponse& response,
                          std::span<const PlanEntry> items, const std::string& caller);

  // Not OK while the last attempt to write has failed.
  absl::Status Health() const;

  // Commits what is queued, and marks the run as ended. DataLoss says how many entries it could
  // not.
  absl::Status Close();

 private:
  struct Queued {
    int64_t microseconds;
    uint64_t checksum;
    std::string request;
    std::string response;
  };

  DecisionLog(std::string path, Database database, int64_t run, Reporter report, size_t max_queued);
  absl::Status Enqueue(std::span<const Answered> answers, const v1::Caller& named);
  void WriteUntilClosed();
  absl::Status Commit(const std::vector<Queued>& entries, bool last);

  const std::string path_;
  Database database_;
  const int64_t run_;
  const Reporter report_;
  const size_t max_queued_;
  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<Queued> queue_;
  int64_t appended_ = 0;
  int64_t committed_ = 0;
  absl::Status health_;
  bool closing_ = false;
  std::thread writer_;
};

struct LoggedDecision {
  std::string time;  // RFC 3339, in UTC.
  uint64_t checksum = 0;
  std::string caller;
  uint32_t plan_items = 0;  // If it is one item of a plan: how many entries in a row that plan has.
  FixedOrder fixed;         // For such an item.
  v1::DecideRequest request;
  v1::DecideResponse response;  // With its id.
};

// Visits the entries of the log at `path`, in order. Returns a note for each run that has not
// ended: it is still going, or it crashed and may have lost its last entries.
absl::StatusOr<std::vector<std::string>> ReadDecisionLog(
    const std::string& path, absl::FunctionRef<absl::Status(const LoggedDecision&)> visit);

}  // namespace capstock
