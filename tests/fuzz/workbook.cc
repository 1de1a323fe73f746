// The XML of a workbook. A fuzzer would rarely get it past a zip's checksums, so this packs the
// input, split at each NUL, into the parts of one.

#include "adapters/files/tables/workbook.h"

#include <zip.h>

#include "absl/strings/str_split.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  std::vector<absl::string_view> texts =
      absl::StrSplit(absl::string_view(reinterpret_cast<const char*>(data), size), '\0');
  const std::array names = {
      "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml",       "xl/styles.xml",
      "xl/workbook.xml",          "xl/_rels/workbook.xml.rels", "_rels/.rels"};
  texts.resize(names.size());
  zip_source_t* packed = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(packed);
  zip_t* archive = zip_open_from_source(packed, ZIP_TRUNCATE, nullptr);
  for (size_t i = 0; i < names.size(); ++i) {
    zip_file_add(archive, names[i], zip_source_buffer(archive, texts[i].data(), texts[i].size(), 0),
                 0);
    zip_set_file_compression(archive, i, ZIP_CM_STORE, 0);
  }
  zip_close(archive);
  std::string bytes(size + 4096, '\0');
  zip_source_open(packed);
  bytes.resize(zip_source_read(packed, bytes.data(), bytes.size()));
  zip_source_close(packed);
  zip_source_free(packed);

  const auto workbook = capstock::Workbook::Open(capstock::Source::FromBytes("input", bytes));
  if (!workbook.ok() || *workbook == nullptr) return 0;
  for (const capstock::Workbook::Sheet& sheet : (*workbook)->sheets()) {
    (*workbook)->Scan(sheet, [](const capstock::Row&) { return absl::OkStatus(); }).IgnoreError();
  }
  return 0;
}
