#include "adapters/files/output_file.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "engine/base/status.h"

namespace capstock {
namespace {

bool WriteAll(FILE* file, absl::string_view content) {
  return std::fwrite(content.data(), 1, content.size(), file) == content.size() &&
         std::fflush(file) == 0;
}

absl::Status Unwritable(const std::string& path) {
  const bool wrong_path = errno == ENOENT || errno == EISDIR || errno == EACCES || errno == ENOTDIR;
  return {wrong_path ? absl::StatusCode::kInvalidArgument : absl::StatusCode::kUnavailable,
          absl::StrCat(path, ": cannot write it: ", std::strerror(errno))};
}

}  // namespace

absl::Status WriteFile(const std::string& path, absl::string_view content) {
  if (path.empty() || path == "-") {
    return WriteAll(stdout, content) ? absl::OkStatus() : Unwritable("standard output");
  }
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
  if (in_place) return WriteAll(file.get(), content) ? absl::OkStatus() : Unwritable(path);
  if (fs::exists(before)) fs::permissions(draft, before.permissions(), error);
  if (WriteAll(file.get(), content) && fsync(fileno(file.get())) == 0 &&
      std::rename(draft.c_str(), target.c_str()) == 0) {
    return absl::OkStatus();
  }
  absl::Status status = Unwritable(path);
  fs::remove(draft, error);
  return status;
}

}  // namespace capstock
