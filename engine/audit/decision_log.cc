#include "engine/audit/decision_log.h"

#include <unistd.h>

#include <deque>
#include <filesystem>
#include <utility>

#include "absl/time/clock.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

constexpr int64_t kApplicationId = 0x4341504C;  // "CAPL"
constexpr int64_t kSchemaVersion = 1;
constexpr std::chrono::milliseconds kCommitInterval(100);
constexpr std::chrono::seconds kPatience(2);

constexpr const char* kSchema = R"sql(
CREATE TABLE run (
  run        INTEGER PRIMARY KEY AUTOINCREMENT,
  started_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ', 'now')),
  ended_at   TEXT
);
CREATE TABLE decision (
  run          INTEGER NOT NULL,
  number       INTEGER NOT NULL,
  microseconds INTEGER NOT NULL,
  checksum     INTEGER NOT NULL,
  request      BLOB    NOT NULL,
  response     BLOB    NOT NULL,
  PRIMARY KEY (run, number)
) WITHOUT ROWID;
)sql";

// To read a file in WAL mode, SQLite makes two more beside it. A reader who may not, or whose files
// would lock the engine out, can do without them while no engine has the log open.
bool IsStoppedAndReadOnly(const std::string& path) {
  std::error_code error;
  const std::filesystem::path file = std::filesystem::canonical(path, error);
  return (access(file.c_str(), W_OK) != 0 || access(file.parent_path().c_str(), W_OK) != 0) &&
         !std::filesystem::exists(file.string() + "-wal", error);
}

absl::StatusOr<Database> Connect(const std::string& path, bool create) {
  ASSIGN_OR_RETURN(Database database, !create && IsStoppedAndReadOnly(path)
                                          ? Database::OpenImmutable(path)
                                          : Database::Open(path, create, kPatience));
  RETURN_IF_ERROR(
      database.Adopt("decision log", kApplicationId, kSchemaVersion, create ? kSchema : nullptr));
  // So that reading the log never holds up the engine.
  if (create)
    RETURN_IF_ERROR(database.Execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL"));
  return database;
}

std::string IdOf(int64_t run, int64_t number) { return absl::StrCat(run, "-", number); }

}  // namespace

absl::StatusOr<std::unique_ptr<DecisionLog>> DecisionLog::Open(const std::string& path,
                                                               Reporter report, size_t max_queued) {
  absl::StatusOr<Database> database = Connect(path, /*create=*/true);
  RETURN_IF_ERROR(At(path, database.status()));
  const absl::StatusOr<int64_t> run =
      database->Integer("INSERT INTO run DEFAULT VALUES RETURNING run");
  RETURN_IF_ERROR(At(path, run.status()));
  return std::unique_ptr<DecisionLog>(
      new DecisionLog(path, *std::move(database), *run, std::move(report), max_queued));
}

DecisionLog::DecisionLog(std::string path, Database database, int64_t run, Reporter report,
                         size_t max_queued)
    : path_(std::move(path)),
      database_(std::move(database)),
      run_(run),
      report_(std::move(report)),
      max_queued_(max_queued),
      writer_([this] { WriteUntilClosed(); }) {}

DecisionLog::~DecisionLog() {
  if (writer_.joinable()) Close().IgnoreError();  // The writer has reported any failure.
}

absl::Status DecisionLog::Append(std::span<const Answered> answers, const std::string& caller) {
  v1::Caller named;
  named.set_caller(caller);
  return Enqueue(answers, named);
}

absl::Status DecisionLog::AppendPlan(const v1::PlanRequest& request, v1::PlanResponse& response,
                                     std::span<const PlanEntry> items, const std::string& caller) {
  std::deque<std::pair<v1::DecideRequest, v1::DecideResponse>> entries;
  std::vector<Answered> answers;
  for (int i = 0; i < response.orders_size(); ++i) {
    if (!items[i].status.ok()) continue;
    auto& [asked, given] = entries.emplace_back();
    asked.set_policy(items[i].name);
    *asked.mutable_state() = items[i].state;
    if (request.has_request_id()) asked.set_request_id(request.request_id());
    const v1::PlanResponse::Order& order = response.orders(i);
    given.set_policy(order.policy());
    given.set_version(order.version());
    given.set_manufacture(order.manufacture());
    given.set_remanufacture(order.remanufacture());
    answers.push_back({&asked, &given, items[i].served->policy.checksum(), items[i].fixed});
  }
  v1::Caller named;
  named.set_caller(caller);
  named.set_plan_items(answers.size());
  RETURN_IF_ERROR(Enqueue(answers, named));
  if (!entries.empty()) response.set_id(entries[0].second.id());
  return absl::OkStatus();
}

absl::Status DecisionLog::Enqueue(std::span<const Answered> answers, const v1::Caller& named) {
  const std::string suffix = named.SerializeAsString();
  const int64_t now = absl::ToUnixMicros(absl::Now());
  std::vector<Queued> entries;
  entries.reserve(answers.size());
  for (const Answered& answer : answers) {
    v1::DecideRequest known = *answer.request;
    known.DiscardUnknownFields();  // They could be of any size.
    v1::Caller own;
    if (answer.fixed.manufacture) own.set_fixed_manufacture(*answer.fixed.manufacture);
    if (answer.fixed.remanufacture) own.set_fixed_remanufacture(*answer.fixed.remanufacture);
    entries.push_back({now, answer.checksum,
                       known.SerializeAsString() + suffix + own.SerializeAsString(),
                       answer.response->SerializeAsString()});
  }
  int64_t number = 0;
  {
    const std::lock_guard lock(mutex_);
    if (closing_ || appended_ - committed_ + entries.size() > max_queued_) {
      return absl::UnavailableError(
          "the decision log is behind, and no decision is given without its entry; try again");
    }
    number = std::exchange(appended_, appended_ + std::ssize(entries));
    std::ranges::move(entries, std::back_inserter(queue_));
  }
  for (const Answered& answer : answers) answer.response->set_id(IdOf(run_, ++number));
  return absl::OkStatus();
}

absl::Status DecisionLog::Health() const {
  const std::lock_guard lock(mutex_);
  return health_;
}

absl::Status DecisionLog::Commit(const std::vector<Queued>& entries, bool last) {
  if (entries.empty() && !last) return absl::OkStatus();
  if (database_.Moved()) {
    return absl::UnavailableError(
        "the file was removed or renamed; put it back, and move a log only while its engine is "
        "stopped");
  }
  return database_.Transaction([&]() -> absl::Status {
    int64_t number = committed_;  // Only this thread changes it.
    for (const Queued& entry : entries) {
      RETURN_IF_ERROR(
          database_.Run("INSERT INTO decision VALUES (?, ?, ?, ?, ?, ?)",
                        {run_, ++number, entry.microseconds, static_cast<int64_t>(entry.checksum),
                         Database::Blob{entry.request}, Database::Blob{entry.response}}));
    }
    if (!last) return absl::OkStatus();
    return database_.Run(
        "UPDATE run SET ended_at = strftime('%Y-%m-%dT%H:%M:%SZ', 'now') WHERE run = ?", {run_});
  });
}

void DecisionLog::WriteUntilClosed() {
  std::vector<Queued> entries;
  std::unique_lock lock(mutex_);
  for (bool last = false; !last;) {
    last = wake_.wait_for(lock, kCommitInterval, [this] { return closing_; });
    std::vector<Queued> fresh = std::exchange(queue_, {});
    lock.unlock();
    std::ranges::move(fresh, std::back_inserter(entries));
    const absl::Status status = At(path_, Commit(entries, last));
    if (status != health_)
      report_(status.ok() ? path_ + ": the log is being written again" : status.message());
    const int64_t written = status.ok() ? std::ssize(std::exchange(entries, {})) : 0;
    lock.lock();
    health_ = status;
    committed_ += written;
  }
}

absl::Status DecisionLog::Close() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_one();
  writer_.join();
  if (appended_ == committed_) return health_;
  return absl::DataLossError(absl::StrCat("the entries ", IdOf(run_, committed_ + 1), " to ",
                                          IdOf(run_, appended_), " are lost: ", health_.message()));
}

absl::StatusOr<std::vector<std::string>> ReadDecisionLog(
    const std::string& path, absl::FunctionRef<absl::Status(const LoggedDecision&)> visit) {
  if (std::error_code error; !std::filesystem::exists(path, error)) {
    return absl::NotFoundError(path + ": no such log; `capstockd --log` makes one");
  }
  absl::StatusOr<Database> database = Connect(path, /*create=*/false);
  RETURN_IF_ERROR(At(path, database.status()));
  LoggedDecision entry;
  v1::Caller named;
  RETURN_IF_ERROR(At(
      path, database->Query(
                "SELECT * FROM decision ORDER BY run, number", {}, [&](const Database::Row& row) {
                  const std::string id = IdOf(row.Integer(0), row.Integer(1));
                  const std::string request(row.Bytes(4));
                  if (!entry.request.ParseFromString(request) || !named.ParseFromString(request) ||
                      !entry.response.ParseFromString(std::string(row.Bytes(5)))) {
                    return absl::DataLossError(absl::StrCat("the entry ", id, " is damaged"));
                  }
                  entry.time =
                      absl::FormatTime("%Y-%m-%dT%H:%M:%E6SZ", absl::FromUnixMicros(row.Integer(2)),
                                       absl::UTCTimeZone());
                  entry.checksum = static_cast<uint64_t>(row.Integer(3));
                  entry.caller = named.caller();
                  entry.plan_items = named.plan_items();
                  entry.fixed = {};
                  if (named.has_fixed_manufacture())
                    entry.fixed.manufacture = named.fixed_manufacture();
                  if (named.has_fixed_remanufacture())
                    entry.fixed.remanufacture = named.fixed_remanufacture();
                  entry.response.set_id(id);
                  return visit(entry);
                })));
  std::vector<std::string> notes;
  RETURN_IF_ERROR(
      At(path, database->Query("SELECT run, started_at FROM run WHERE ended_at IS NULL", {},
                               [&](const Database::Row& row) {
                                 notes.push_back(absl::StrCat(
                                     "run ", row.Integer(0), ", started ", row.Bytes(1),
                                     ", has not ended; if its engine is "
                                     "not running, it crashed, and its last entries may be lost"));
                                 return absl::OkStatus();
                               })));
  return notes;
}

}  // namespace capstock
