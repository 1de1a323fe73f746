// Reads a YAML or JSON file into a protobuf message, and remembers where each field stood.
#pragma once

#include <google/protobuf/message.h>

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "offline/model/faults.h"

namespace capstock {

class Document {
 public:
  static constexpr size_t kMaxBytes = 16 << 20;
  // Counting an alias as often as it is used.
  static constexpr int64_t kMaxValues = 2'000'000;

  // Fills `message`. InvalidArgument lists each unknown or repeated field and each value of the
  // wrong type, as Report does.
  static absl::StatusOr<Document> Read(const Source& source, google::protobuf::Message& message);

  // OK if there are no faults. Otherwise InvalidArgument with "FILE:LINE: PATH: MESSAGE" for each.
  absl::Status Report(std::vector<Fault> faults) const;

  // "FILE:LINE" of the field at `path`, or of the nearest one that encloses it.
  std::string Where(absl::string_view path) const;

  // Opens `file`, which the field at `path` names, relative to this document. Either kind of slash
  // will do.
  absl::StatusOr<Source> OpenBeside(absl::string_view path, const std::string& file) const;

 private:
  friend class DocumentReader;

  int LineOf(absl::string_view path) const;

  std::string name_;
  std::map<std::string, int> lines_;  // By path.
};

}  // namespace capstock
