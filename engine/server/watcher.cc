#include "engine/server/watcher.h"

#include <sys/stat.h>

#include <algorithm>
#include <utility>

#include "engine/base/status.h"

namespace capstock {
namespace {

constexpr std::chrono::milliseconds kInterval(100);
// A publisher's lock is trouble only once it has lasted for this many looks.
constexpr int kLooksAtALock = 50;

// Changes whenever the file is written, replaced or removed.
std::string StampOf(const std::string& path) {
  struct stat file {};
  if (stat(path.c_str(), &file) != 0) return "";
  return absl::StrCat(file.st_dev, " ", file.st_ino, " ", file.st_size, " ", file.st_ctim.tv_sec,
                      " ", file.st_ctim.tv_nsec);
}

bool Same(const StoredPolicy& a, const StoredPolicy& b) {
  return a.version == b.version && a.policy.checksum() == b.policy.checksum();
}

}  // namespace

absl::StatusOr<std::unique_ptr<Watcher>> Watcher::Start(const std::string& path, Reporter report) {
  std::unique_ptr<Watcher> watcher(new Watcher(path, std::move(report)));
  std::string stamp = StampOf(path);
  RETURN_IF_ERROR(watcher->Reload(std::chrono::minutes(1)));
  watcher->thread_ = std::thread(&Watcher::WatchUntilStopped, watcher.get(), std::move(stamp));
  return watcher;
}

Watcher::~Watcher() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  if (thread_.joinable()) thread_.join();
}

std::shared_ptr<const Catalog> Watcher::catalog() const {
  const std::lock_guard lock(mutex_);
  return catalog_;
}

absl::Status Watcher::Reload(std::chrono::milliseconds patience) {
  const std::shared_ptr<const Catalog> old = catalog();
  const Store::Active none;
  const Store::Active& before = old != nullptr ? old->active() : none;
  ASSIGN_OR_RETURN(Store store, Store::Open(path_, patience));
  ASSIGN_OR_RETURN(Store::Active active, store.LoadActive(before.policies));
  // A store that is being made anew is empty until its first publish.
  if (active.policies.empty() && !before.policies.empty())
    return absl::NotFoundError(path_ + ": has no policies");

  for (const Store::Refusal& refusal : active.refused) {
    if (std::ranges::count(before.refused, refusal.reason, &Store::Refusal::reason) == 0) {
      report_(absl::StrCat("refused ", refusal.reason.message(),
                           "; any earlier version is served instead"));
    }
  }
  if (old != nullptr && !std::ranges::equal(active.policies, before.policies, Same)) {
    report_(absl::StrCat(path_, ": changed; serving ", active.policies.size(), " policies"));
  }
  const auto fresh = std::make_shared<const Catalog>(std::move(active), path_);
  {
    const std::lock_guard lock(mutex_);
    retired_.push_back(std::exchange(catalog_, fresh));
  }
  // It is read while the store is at hand, but the new policies do not wait for it. A plan that
  // needs it reports any fault.
  fresh->Night().IgnoreError();
  return absl::OkStatus();
}

void Watcher::WatchUntilStopped(std::string stamp) {
  // File times are coarse, so a change is followed by one more look: a second one may hide in it.
  bool look_again = true;
  int looks_failed = 0;
  absl::Status reported;
  while (true) {
    {
      std::unique_lock lock(mutex_);
      if (wake_.wait_for(lock, kInterval, [this] { return stopping_; })) return;
    }
    std::erase_if(retired_, [](const auto& catalog) { return catalog.use_count() <= 1; });
    const std::string earlier = std::exchange(stamp, StampOf(path_));
    const bool changed = stamp != earlier;
    if (!changed && !look_again) continue;
    const absl::Status status = Reload(kInterval);
    looks_failed = status.ok() ? 0 : looks_failed + 1;
    look_again = changed || !status.ok();
    if (status == reported || (absl::IsUnavailable(status) && looks_failed < kLooksAtALock))
      continue;
    reported = status;
    store_ok_ = status.ok();
    report_(status.ok() ? path_ + ": can be read again"
                        : absl::StrCat("still serving the last good policies: ", status.message()));
  }
}

}  // namespace capstock
