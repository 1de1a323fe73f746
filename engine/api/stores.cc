#include "engine/api/handle.h"
#include "engine/store/store.h"

int capstock_open_store(const char* path, const char* name, uint32_t version,
                        capstock_policy** policy, capstock_error* error) {
  return capstock::OpenAsC(
      path != nullptr && name != nullptr, policy, error, [=]() -> absl::StatusOr<capstock_policy> {
        ASSIGN_OR_RETURN(capstock::Store store, capstock::Store::Open(path));
        ASSIGN_OR_RETURN(capstock::StoredPolicy stored, store.Load(name, version));
        return capstock_policy{std::move(stored.policy), stored.version};
      });
}
