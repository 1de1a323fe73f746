#include "adapters/files/bytes/output_file.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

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
  const std::string draft = in_place ? path : absl::StrCat(target, ".", getpid(), ".partial");
  const std::unique_ptr<FILE, int (*)(FILE*)> file(
      std::fopen(draft.c_str(), in_place ? "wb" : "wbx"), std::fclose);
  if (file == nullptr) return Unwritable(path);
  if (in_place) return WriteAll(file.get(), path, produce);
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
