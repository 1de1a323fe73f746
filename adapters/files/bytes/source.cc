#include "adapters/files/bytes/source.h"

#define ZLIB_CONST
#include <zlib.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <optional>

#include "absl/strings/match.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

constexpr size_t kPiece = 1 << 16;
constexpr size_t kMaxPiped = 1 << 30;
// Real exports shrink up to some 50 times. Past both limits, a file is built to exhaust its reader.
constexpr uint64_t kMaxExpansion = 500;
constexpr uint64_t kFreeExpansion = 64 << 20;

absl::Status Unreadable(const std::string& path) {
  if (errno == ENOENT) return absl::NotFoundError(path + ": no such file; check the path");
  return Invalid(path, ": cannot read it: ", std::strerror(errno));
}

absl::Status Stream(const std::string& path, Sink sink) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(
      std::fopen(path == "-" ? "/dev/stdin" : path.c_str(), "rb"), std::fclose);
  if (file == nullptr) return Unreadable(path);
  std::string piece(kPiece, '\0');
  while (const size_t size = std::fread(piece.data(), 1, piece.size(), file.get())) {
    RETURN_IF_ERROR(sink({piece.data(), size}));
  }
  return std::ferror(file.get()) != 0 ? Unreadable(path) : absl::OkStatus();
}

class Gunzip {
 public:
  explicit Gunzip(const std::string& name) : name_(name) { inflateInit2(&stream_, 16 + MAX_WBITS); }
  Gunzip(const Gunzip&) = delete;
  Gunzip& operator=(const Gunzip&) = delete;
  ~Gunzip() { inflateEnd(&stream_); }

  absl::Status Feed(absl::string_view bytes, Sink sink) {
    stream_.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream_.avail_in = static_cast<uInt>(bytes.size());
    taken_ += bytes.size();
    do {
      if (ended_) inflateReset(&stream_);  // Another member follows.
      stream_.next_out = reinterpret_cast<Bytef*>(piece_.data());
      stream_.avail_out = kPiece;
      const int code = inflate(&stream_, Z_NO_FLUSH);
      if (code != Z_OK && code != Z_STREAM_END && code != Z_BUF_ERROR) {
        return Invalid(name_, ": the gzip data is damaged; export or copy it again");
      }
      ended_ = code == Z_STREAM_END;
      const size_t size = kPiece - stream_.avail_out;
      given_ += size;
      RETURN_IF_ERROR(CheckExpansion(name_, taken_, given_));
      if (size > 0) RETURN_IF_ERROR(sink({piece_.data(), size}));
    } while (stream_.avail_in > 0 || (stream_.avail_out == 0 && !ended_));
    return absl::OkStatus();
  }

  absl::Status Finish() const {
    if (ended_) return absl::OkStatus();
    return Invalid(name_, ": the gzip data is cut short; export or copy it again");
  }

 private:
  const std::string& name_;
  z_stream stream_{};
  std::string piece_ = std::string(kPiece, '\0');
  uint64_t taken_ = 0;
  uint64_t given_ = 0;
  bool ended_ = false;
};

}  // namespace

absl::Status CheckExpansion(const std::string& name, uint64_t packed, uint64_t unpacked) {
  if (unpacked <= kFreeExpansion || unpacked / kMaxExpansion <= packed) return absl::OkStatus();
  return Invalid(name, ": expands more than ", kMaxExpansion, " times; save it as plain CSV");
}

absl::StatusOr<Source> Source::Open(const std::string& path) {
  std::error_code error;
  if (path != "-" && std::filesystem::is_regular_file(path, error)) {
    Source source;
    source.name_ = path;
    return source;
  }
  std::string bytes;
  RETURN_IF_ERROR(Stream(path, [&](absl::string_view piece) {
    absl::StrAppend(&bytes, piece);
    return bytes.size() <= kMaxPiped
               ? absl::OkStatus()
               : Invalid(path, ": more than 1 GiB through a pipe; save it to a file first");
  }));
  return FromBytes(path == "-" ? "standard input" : path, std::move(bytes));
}

Source Source::FromBytes(std::string name, std::string bytes) {
  Source source;
  source.name_ = std::move(name);
  source.bytes_ = std::make_shared<const std::string>(std::move(bytes));
  return source;
}

absl::Status Source::ReadRaw(Sink sink) const {
  if (bytes_ == nullptr) return Stream(name_, sink);
  for (size_t at = 0; at < bytes_->size(); at += kPiece) {
    RETURN_IF_ERROR(sink(absl::string_view(*bytes_).substr(at, kPiece)));
  }
  return absl::OkStatus();
}

absl::Status Source::Read(Sink sink) const {
  std::optional<Gunzip> gunzip;
  bool first = true;
  RETURN_IF_ERROR(ReadRaw([&](absl::string_view piece) {
    if (std::exchange(first, false) && absl::StartsWith(piece, "\x1f\x8b")) gunzip.emplace(name_);
    return gunzip ? gunzip->Feed(piece, sink) : sink(piece);
  }));
  return gunzip ? gunzip->Finish() : absl::OkStatus();
}

}  // namespace capstock
