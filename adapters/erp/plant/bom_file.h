// Reads a bill of materials as ERPs export it: with a parent on each row, on the first row of each
// bill, or as an indented list of levels.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/plant.pb.h"
#include "offline/plan/nightly/bill.h"

namespace capstock {

struct BomFile {
  std::vector<BillLine> lines;
  std::vector<std::string> notes;  // How it was understood.
};

absl::StatusOr<BomFile> ReadBomFile(const Source& source, const v1::TableSource& settings);

}  // namespace capstock
