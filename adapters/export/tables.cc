#include "adapters/export/exports.h"
#include "adapters/files/tables/sheet.h"
#include "engine/base/status.h"
#include "offline/compile/trees/trees.h"
#include "offline/compile/writer/grid_points.h"

namespace capstock {
namespace {

absl::StatusOr<Sheet> SheetOf(const Policy& policy) {
  if (policy.compliance() != nullptr)
    return Invalid("an account under a compliance year is no table; ask the engine or the library");
  if (!policy.has_table()) return Invalid(kStoredWithoutTable);
  Sheet sheet = {.name = "policy"};
  for (const Axis& axis : policy.axes()) sheet.header.emplace_back(Name(axis.input));
  for (const Output output : policy.outputs()) sheet.header.emplace_back(Name(output));
  for (uint32_t point = 0; point < policy.states(); ++point) {
    const State state = StateAtPoint(policy, point);
    ASSIGN_OR_RETURN(const Decision decision, policy.Decide(state));
    std::vector<Sheet::Cell>& row = sheet.rows.emplace_back();
    row.reserve(sheet.header.size());
    for (const Axis& axis : policy.axes()) row.emplace_back(state[axis.input].value_or(0));
    for (const Output output : policy.outputs()) row.emplace_back(decision[output]);
  }
  return sheet;
}

}  // namespace

absl::StatusOr<std::string> CsvText(const Policy& policy) {
  ASSIGN_OR_RETURN(const Sheet sheet, SheetOf(policy));
  return sheet.Csv();
}

absl::StatusOr<std::string> WorkbookBytes(const Policy& policy) {
  ASSIGN_OR_RETURN(const Sheet sheet, SheetOf(policy));
  return WorkbookOf({&sheet, 1});
}

}  // namespace capstock
