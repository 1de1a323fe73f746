#include "adapters/files/bytes/output_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

absl::Status Unwritable(const std::string& path) {
  const bool wrong_path = errno == ENOENT || errno == EISDIR || errno == EACCES || errno == ENOTDIR;
  return {wrong_path ? absl::StatusCode::kInvalidArgument : absl::StatusCode::kUnavailable,
          absl::StrCat(path, ": cannot write it: ", std::strerror(errno))};
}

absl::Status WriteAll(FILE* file, const std::string& name,
                      absl::FunctionRef<absl::Status(Sink)> produce) {
  RETURN_IF_ERROR(produce([&](absl::string_view piece) {
    return std::fwrite(piece.data(), 1, piece.size(), file) == piece.size() ? absl::OkStatus()
                                                                            : Unwritable(name);
  }));
  return std::fflush(file) == 0 ? absl::OkStatus() : Unwritable(name);
}

constexpr absl::string_view kDraftEnding = ".partial";

// Removes each TARGET.PID.partial that a killed run left. A writer holds a lock on its draft, which
// shows that it lives even if it runs on another machine.
void RemoveAbandonedDrafts(const std::filesystem::path& target) {
  const std::string start = target.filename().string() + ".";
  std::error_code error;
  std::filesystem::directory_iterator entry(target.has_parent_path() ? target.parent_path() : ".",
                                            error);
  for (; !error && entry != std::filesystem::directory_iterator(); entry.increment(error)) {
    const std::string name = entry->path().filename();
    absl::string_view digits = name;
    pid_t writer = 0;
    if (!absl::ConsumePrefix(&digits, start) || !absl::ConsumeSuffix(&digits, kDraftEnding) ||
        !absl::SimpleAtoi(digits, &writer) || writer <= 0)
      continue;
    if (writer != getpid() && (kill(writer, 0) == 0 || errno != ESRCH)) continue;
    const int draft = open(entry->path().c_str(), O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (draft < 0) continue;
    if (flock(draft, LOCK_EX | LOCK_NB) == 0) unlink(entry->path().c_str());
    close(draft);
  }
}

}  // namespace

absl::Status WriteFile(const std::string& path, absl::string_view content) {
  return StreamFile(path, [content](Sink write) { return write(content); });
}

absl::Status StreamFile(const std::string& path, absl::FunctionRef<absl::Status(Sink)> produce) {
  if (path.empty() || path == "-") return WriteAll(stdout, "standard output", produce);
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status before = fs::status(path, error);
  const bool in_place = fs::exists(before) && !fs::is_regular_file(before);
  // Through a link to what it names, so that the link stays one.
  const std::string target =
      fs::is_regular_file(before) ? fs::canonical(path, error).string() : path;
  const std::string draft = in_place ? path : absl::StrCat(target, ".", getpid(), kDraftEnding);
  if (!in_place) RemoveAbandonedDrafts(target);
  const std::unique_ptr<FILE, int (*)(FILE*)> file(
      std::fopen(draft.c_str(), in_place ? "wb" : "wbx"), std::fclose);
  if (file == nullptr) return Unwritable(path);
  if (in_place) return WriteAll(file.get(), path, produce);
  flock(fileno(file.get()), LOCK_EX | LOCK_NB);
  if (fs::exists(before)) fs::permissions(draft, before.permissions(), error);
  absl::Status status = WriteAll(file.get(), path, produce);
  if (status.ok() &&
      (fsync(fileno(file.get())) != 0 || std::rename(draft.c_str(), target.c_str()) != 0)) {
    status = Unwritable(path);
  }
  if (!status.ok()) fs::remove(draft, error);
  return status;
}

}  // namespace capstock
