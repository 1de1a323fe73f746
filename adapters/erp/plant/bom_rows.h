// Finds out whose line each row of a bill of materials is, and which rows say the same twice.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "adapters/erp/plant/bom_columns.h"
#include "adapters/files/tables/table.h"
#include "offline/plan/nightly/bill.h"

namespace capstock {

struct BomRow {
  // Its quantities are for the base quantity, and are negative where a product's own row has none.
  BillLine line;
  std::optional<double> base;
  bool of_kit = false;
  std::vector<std::string> cells;  // One for each column.
};

// Leaves in `rows` each line once, with its parent. `notes` gets what was assumed. InvalidArgument
// if a row has no parent, or if two rows may be versions of one line.
absl::Status SettleParents(const Table& table, const BomColumns& at, std::vector<BomRow>& rows,
                           std::vector<std::string>& notes);

}  // namespace capstock
