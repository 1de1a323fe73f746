#include "engine/store/store.h"

#include <filesystem>

#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr int64_t kApplicationId = 0x43415053;  // "CAPS"
constexpr int64_t kSchemaVersion = 1;

constexpr const char* kSchema = R"sql(
CREATE TABLE policy_version (
  name         TEXT    NOT NULL,
  version      INTEGER NOT NULL CHECK (version >= 1),
  published_at TEXT    NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ', 'now')),
  compiled     BLOB    NOT NULL,
  PRIMARY KEY (name, version)
);
CREATE TRIGGER policy_version_is_immutable BEFORE UPDATE ON policy_version
BEGIN
  SELECT RAISE(ABORT, 'a stored policy version never changes');
END;
CREATE TABLE active_policy (
  name    TEXT    PRIMARY KEY,
  version INTEGER NOT NULL,
  FOREIGN KEY (name, version) REFERENCES policy_version
) WITHOUT ROWID;
)sql";

absl::Status CreateSchemaIfEmpty(Database& database) {
  return database.Transaction([&database]() -> absl::Status {
    ASSIGN_OR_RETURN(const int64_t objects, database.Integer("SELECT count(*) FROM sqlite_schema"));
    ASSIGN_OR_RETURN(const int64_t application, database.Integer("PRAGMA application_id"));
    if (objects > 0 || application != 0) return absl::OkStatus();
    return database.Execute(absl::StrCat(kSchema, "PRAGMA application_id = ", kApplicationId,
                                         "; PRAGMA user_version = ", kSchemaVersion)
                                .c_str());
  });
}

absl::Status CheckSchema(Database& database) {
  ASSIGN_OR_RETURN(const int64_t application, database.Integer("PRAGMA application_id"));
  if (application != kApplicationId) {
    return Invalid("this is not a Capstock store; name another file");
  }
  ASSIGN_OR_RETURN(const int64_t version, database.Integer("PRAGMA user_version"));
  if (version != kSchemaVersion) {
    return absl::UnimplementedError(
        absl::StrCat("the store needs a newer release of Capstock: its format is version ", version,
                     ", and this release reads ", kSchemaVersion));
  }
  return database.Execute("PRAGMA foreign_keys = ON");
}

// From a row of name, version, published_at and compiled.
absl::StatusOr<StoredPolicy> OpenRow(const Database::Row& row) {
  absl::StatusOr<Policy> policy = Policy::Open(std::string(row.Bytes(3)));
  if (policy.ok() && policy->name() != row.Bytes(0)) {
    policy = absl::DataLossError(absl::StrCat("it holds the policy ", Quoted(policy->name())));
  }
  if (!policy.ok()) {
    return At(absl::StrCat(Quoted(row.Bytes(0)), " version ", row.Integer(1)), policy.status());
  }
  return StoredPolicy{.policy = *std::move(policy),
                      .version = static_cast<uint32_t>(row.Integer(1)),
                      .published_at = std::string(row.Bytes(2))};
}

}  // namespace

absl::StatusOr<Store> Store::Open(const std::string& path) {
  std::error_code error;
  if (!std::filesystem::exists(path, error) && !error) {
    return absl::NotFoundError(
        absl::StrCat(path, ": no such store; `capstock compile` or `capstock nightly` makes one"));
  }
  return Connect(path, /*create=*/false);
}

absl::StatusOr<Store> Store::OpenOrCreate(const std::string& path) {
  return Connect(path, /*create=*/true);
}

absl::StatusOr<Store> Store::Connect(const std::string& path, bool create) {
  absl::StatusOr<Database> database = Database::Open(path, create);
  absl::Status status = database.status();
  if (status.ok() && create) status = CreateSchemaIfEmpty(*database);
  if (status.ok()) status = CheckSchema(*database);
  RETURN_IF_ERROR(At(path, status));
  return Store(path, *std::move(database));
}

absl::StatusOr<Store::Published> Store::PublishOne(const Policy& policy) {
  const absl::string_view name = policy.name();
  const Database::Blob compiled = {policy.bytes()};
  ASSIGN_OR_RETURN(
      int64_t version,
      database_.Integer("SELECT version FROM active_policy NATURAL JOIN policy_version "
                        "WHERE name = ? AND compiled = ?",
                        {name, compiled}));
  Published published = {.stored = {.policy = policy}, .changed = version == 0};
  if (published.changed) {
    ASSIGN_OR_RETURN(version, database_.Integer("SELECT coalesce(max(version), 0) + 1 "
                                                "FROM policy_version WHERE name = ?",
                                                {name}));
    RETURN_IF_ERROR(
        database_.Run("INSERT INTO policy_version (name, version, compiled) VALUES (?, ?, ?)",
                      {name, version, compiled}));
    RETURN_IF_ERROR(database_.Run("REPLACE INTO active_policy VALUES (?, ?)", {name, version}));
  }
  published.stored.version = static_cast<uint32_t>(version);
  RETURN_IF_ERROR(
      database_.Query("SELECT published_at FROM policy_version WHERE name = ? AND version = ?",
                      {name, version}, [&published](const Database::Row& row) {
                        published.stored.published_at = std::string(row.Bytes(0));
                        return absl::OkStatus();
                      }));
  return published;
}

absl::StatusOr<std::vector<Store::Published>> Store::Publish(std::span<const Policy> policies) {
  std::vector<Published> all;
  const absl::Status status = database_.Transaction([&]() -> absl::Status {
    for (const Policy& policy : policies) {
      ASSIGN_OR_RETURN(Published published, PublishOne(policy));
      all.push_back(std::move(published));
    }
    return absl::OkStatus();
  });
  RETURN_IF_ERROR(At(absl::StrCat(path_, ": nothing was published"), status));
  return all;
}

absl::StatusOr<StoredPolicy> Store::Load(absl::string_view name, uint32_t version) {
  absl::StatusOr<StoredPolicy> found = absl::NotFoundError(
      absl::StrCat("no policy ", Quoted(name), version ? absl::StrCat(" version ", version) : "",
                   "; `capstock policies list` shows what there is"));
  absl::Status status = database_.Query(
      "SELECT name, version, published_at, compiled FROM policy_version WHERE name = ?1 AND "
      "version = iif(?2, ?2, (SELECT version FROM active_policy WHERE name = ?1))",
      {name, int64_t{version}}, [&found](const Database::Row& row) {
        found = OpenRow(row);
        return absl::OkStatus();
      });
  status.Update(found.status());
  RETURN_IF_ERROR(At(path_, status));
  return found;
}

absl::StatusOr<std::vector<StoredPolicy>> Store::LoadActive(std::vector<Refusal>& refused) {
  std::vector<StoredPolicy> active;
  const absl::Status status = database_.Query(
      "SELECT name, version, published_at, compiled "
      "FROM active_policy NATURAL JOIN policy_version ORDER BY name",
      {}, [&](const Database::Row& row) {
        if (absl::StatusOr<StoredPolicy> stored = OpenRow(row); stored.ok()) {
          active.push_back(*std::move(stored));
        } else {
          refused.push_back({std::string(row.Bytes(0)), At(path_, stored.status())});
        }
        return absl::OkStatus();
      });
  RETURN_IF_ERROR(At(path_, status));
  return active;
}

}  // namespace capstock
