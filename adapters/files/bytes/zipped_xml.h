// The XML files within a zip archive, streamed.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"

struct zip;

namespace capstock {

// Takes the parts of an XML file in order. Names come without their prefixes.
class XmlHandler {
 public:
  class Attributes {
   public:
    explicit Attributes(const char** pairs) : pairs_(pairs) {}
    // "" if there is none.
    absl::string_view operator[](absl::string_view name) const;

   private:
    const char** pairs_;
  };

  virtual ~XmlHandler() = default;

  // An error ends the reading, and is what it returns. `text` is what stood since the last tag.
  virtual absl::Status Open(absl::string_view name, const Attributes& attributes) = 0;
  virtual absl::Status Close(absl::string_view /*name*/, absl::string_view /*text*/) {
    return absl::OkStatus();
  }
};

// Not for two threads at once. Errors name the file.
class ZippedXml {
 public:
  static absl::StatusOr<ZippedXml> Open(const Source& source);

  bool Has(const std::string& part) const;
  // Refuses a part that nests more than 64 deep, declares entities, or expands as no real one does.
  absl::Status Read(const std::string& part, XmlHandler& handler) const;

 private:
  explicit ZippedXml(Source source) : source_(std::move(source)) {}
  absl::Status Damaged() const;

  Source source_;  // Keeps any bytes in memory alive.
  std::shared_ptr<zip> archive_;
};

}  // namespace capstock
