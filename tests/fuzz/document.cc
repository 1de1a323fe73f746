// YAML and JSON: model files with their validation, plant files, and requests over HTTP.

#include "adapters/files/documents/document.h"

#include "capstock/v1/plant.pb.h"
#include "capstock/v1/service.pb.h"
#include "engine/catalog/json.h"
#include "offline/model/validate.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string text(reinterpret_cast<const char*>(data), size);
  const capstock::Source source = capstock::Source::FromBytes("input", text);
  capstock::v1::Model model;
  if (const auto document = capstock::Document::Read(source, model); document.ok()) {
    document->Report(capstock::FindFaults(model)).IgnoreError();
  }
  capstock::v1::Plant plant;
  capstock::Document::Read(source, plant).IgnoreError();
  capstock::v1::BatchDecideRequest batch;
  capstock::FromJson(text, batch).IgnoreError();
  return 0;
}
