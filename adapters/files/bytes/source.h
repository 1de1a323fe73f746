// The bytes of an input file, as often as they are asked for.
#pragma once

#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace capstock {

// Takes the next piece of a stream. An error ends the stream, and is what its reader returns.
using Sink = absl::FunctionRef<absl::Status(absl::string_view)>;

// What a Sink, or any other visitor, returns when it has seen enough.
inline absl::Status Enough() { return absl::CancelledError("enough"); }
inline absl::Status OkIfEnough(const absl::Status& status) {
  return absl::IsCancelled(status) ? absl::OkStatus() : status;
}

// InvalidArgument once `packed` bytes have become more `unpacked` ones than any real export does.
absl::Status CheckExpansion(const std::string& name, uint64_t packed, uint64_t unpacked);

// Errors name the file.
class Source {
 public:
  // "-" is standard input. That, like any pipe, is held in memory, up to 1 GiB.
  static absl::StatusOr<Source> Open(const std::string& path);
  static Source FromBytes(std::string name, std::string bytes);

  // Streams the content from its start, decompressed if it is gzipped.
  absl::Status Read(Sink sink) const;

  // Null for a regular file, whose name is its path.
  const std::shared_ptr<const std::string>& bytes() const { return bytes_; }
  const std::string& name() const { return name_; }

 private:
  absl::Status ReadRaw(Sink sink) const;

  std::string name_;
  std::shared_ptr<const std::string> bytes_;
};

}  // namespace capstock
