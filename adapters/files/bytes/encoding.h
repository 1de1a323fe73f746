// Text in whatever encoding it was saved, as UTF-8.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"

namespace capstock {

// Errors name the file.
class Text {
 public:
  // A byte-order mark decides the encoding; then `encoding`, unless it is empty. Otherwise the
  // whole source does: UTF-16, UTF-8, or windows-1252 where it reads as Western text. `fix` ends
  // the message for a file that leaves its encoding open.
  static absl::StatusOr<Text> Open(Source source, const std::string& encoding,
                                   absl::string_view fix);

  // Streams the text from its start, without a byte-order mark and with "\n" ending each line.
  // A piece may end within a character.
  absl::Status Read(Sink sink) const;
  // InvalidArgument if there is more than `limit` bytes of it.
  absl::StatusOr<std::string> ReadAll(size_t limit) const;

  const std::string& name() const { return source_.name(); }
  const std::string& encoding() const { return encoding_; }

 private:
  Text(Source source, std::string encoding)
      : source_(std::move(source)), encoding_(std::move(encoding)) {}

  Source source_;
  std::string encoding_;
};

bool IsUtf8(absl::string_view text);

}  // namespace capstock
