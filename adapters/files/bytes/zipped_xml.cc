#include "adapters/files/bytes/zipped_xml.h"

#include <expat.h>
#include <zip.h>

#include <filesystem>

#include "engine/base/status.h"

namespace capstock {
namespace {

constexpr int kMaxDepth = 64;
constexpr size_t kMaxText = 1 << 20;

absl::string_view WithoutPrefix(absl::string_view name) { return name.substr(name.rfind(':') + 1); }

// What expat's callbacks share.
struct Parse {
  void Stop(absl::Status why) {
    if (why.ok() || !status.ok()) return;
    status = std::move(why);
    XML_StopParser(parser, XML_FALSE);
  }

  XML_Parser parser;
  XmlHandler& handler;
  absl::Status damaged;
  absl::Status status;
  std::string text;
  int depth = 0;
};

void Attach(Parse& parse) {
  XML_SetUserData(parse.parser, &parse);
  XML_SetElementHandler(
      parse.parser,
      [](void* data, const char* name, const char** attributes) {
        Parse& self = *static_cast<Parse*>(data);
        self.text.clear();
        if (!self.status.ok()) return;
        self.Stop(++self.depth > kMaxDepth
                      ? self.damaged
                      : self.handler.Open(WithoutPrefix(name), XmlHandler::Attributes(attributes)));
      },
      [](void* data, const char* name) {
        Parse& self = *static_cast<Parse*>(data);
        --self.depth;
        if (self.status.ok()) self.Stop(self.handler.Close(WithoutPrefix(name), self.text));
        self.text.clear();
      });
  XML_SetCharacterDataHandler(parse.parser, [](void* data, const char* text, int size) {
    Parse& self = *static_cast<Parse*>(data);
    if (self.text.append(text, size).size() > kMaxText) self.Stop(self.damaged);
  });
  XML_SetStartDoctypeDeclHandler(
      parse.parser, [](void* data, const char*, const char*, const char*, int) {
        static_cast<Parse*>(data)->Stop(static_cast<Parse*>(data)->damaged);
      });
}

}  // namespace

absl::string_view XmlHandler::Attributes::operator[](absl::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (WithoutPrefix(pair[0]) == name) return pair[1];
  }
  return "";
}

absl::Status ZippedXml::Damaged() const {
  return Invalid(source_.name(),
                 ": this workbook is damaged, or is not one; save it again as .xlsx");
}

absl::StatusOr<ZippedXml> ZippedXml::Open(const Source& source) {
  ZippedXml zipped(source);
  const std::string* bytes = source.bytes().get();
  zip_source_t* data = bytes != nullptr
                           ? zip_source_buffer_create(bytes->data(), bytes->size(), 0, nullptr)
                           : zip_source_file_create(source.name().c_str(), 0, -1, nullptr);
  zip_t* archive = data != nullptr ? zip_open_from_source(data, ZIP_RDONLY, nullptr) : nullptr;
  if (archive == nullptr) {
    zip_source_free(data);
    return zipped.Damaged();
  }
  zipped.archive_.reset(archive, zip_discard);
  return zipped;
}

bool ZippedXml::Has(const std::string& part) const {
  return zip_name_locate(archive_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

absl::Status ZippedXml::Read(const std::string& part, XmlHandler& handler) const {
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen(archive_.get(), part.c_str(), ZIP_FL_NOCASE), zip_fclose);
  if (file == nullptr) return Damaged();
  std::error_code error;
  const uint64_t packed = source_.bytes() != nullptr
                              ? source_.bytes()->size()
                              : std::filesystem::file_size(source_.name(), error);
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                       XML_ParserFree);
  Parse parse = {.parser = parser.get(), .handler = handler, .damaged = Damaged()};
  Attach(parse);
  std::string piece(1 << 16, '\0');
  for (uint64_t unpacked = 0;;) {
    const zip_int64_t size = zip_fread(file.get(), piece.data(), piece.size());
    if (size < 0) return Damaged();
    RETURN_IF_ERROR(CheckExpansion(source_.name(), packed, unpacked += size));
    if (XML_Parse(parser.get(), piece.data(), static_cast<int>(size), size == 0 ? 1 : 0) !=
        XML_STATUS_OK) {
      return parse.status.ok() ? Damaged() : parse.status;
    }
    if (size == 0) return absl::OkStatus();
  }
}

}  // namespace capstock
