// The SQLite file that holds every version of every policy, and which one is active.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/policy/policy.h"
#include "engine/store/sqlite.h"

namespace capstock {

struct StoredPolicy {
  Policy policy;
  uint32_t version = 0;
  std::string published_at;  // RFC 3339, in UTC.
};

// One connection to a store. Several processes may use a store at once; one instance is not for
// two threads at once. Errors name the file.
class Store {
 public:
  struct Published {
    StoredPolicy stored;
    bool changed = false;  // False if these very bytes were already the active version.
  };

  // NotFound if there is no such file. A file that is not a store, or is a newer release's, is
  // refused and left as it was.
  static absl::StatusOr<Store> Open(const std::string& path);
  // The same, but makes an empty store where there is none.
  static absl::StatusOr<Store> OpenOrCreate(const std::string& path);

  // Makes each of `policies` the active version under its name: all of them or, on failure, none.
  // Readers see the old set or the new one. The result is in the same order.
  absl::StatusOr<std::vector<Published>> Publish(std::span<const Policy> policies);

  // One version of a policy; 0 means the active one. NotFound if there is none.
  absl::StatusOr<StoredPolicy> Load(absl::string_view name, uint32_t version = 0);

  // The active versions as of one moment, by name. A policy that does not open is left out, and
  // added to `refused` with the reason.
  struct Refusal {
    std::string name;
    absl::Status reason;
  };
  absl::StatusOr<std::vector<StoredPolicy>> LoadActive(std::vector<Refusal>& refused);

 private:
  Store(std::string path, Database database)
      : path_(std::move(path)), database_(std::move(database)) {}

  static absl::StatusOr<Store> Connect(const std::string& path, bool create);
  absl::StatusOr<Published> PublishOne(const Policy& policy);

  std::string path_;
  Database database_;
};

}  // namespace capstock
