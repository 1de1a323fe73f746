#include "adapters/files/model_file.h"

#include "adapters/files/document.h"
#include "engine/base/status.h"
#include "offline/model/validate.h"

namespace capstock {

absl::StatusOr<v1::Model> ReadModel(const Source& source) {
  v1::Model model;
  ASSIGN_OR_RETURN(const Document document, Document::Read(source, model));
  RETURN_IF_ERROR(document.Report(FindFaults(model)));
  return model;
}

absl::StatusOr<v1::Model> ReadModelFile(const std::string& path) {
  ASSIGN_OR_RETURN(const Source source, Source::Open(path));
  return ReadModel(source);
}

}  // namespace capstock
