// A table to write, as CSV or as a workbook.
#pragma once

#include <span>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"

namespace capstock {

struct Sheet {
  static constexpr size_t kMostRows = 1'048'575;  // In a workbook.

  // Text stays text, even where it looks like a number or a formula.
  using Cell = std::variant<std::string, double>;
  // For a cell that a program wrote: a number if it is one.
  static Cell NumberOrText(const std::string& text);

  std::string Csv() const;

  std::string name;
  std::vector<std::string> header;
  std::vector<std::vector<Cell>> rows;
  // By column, as far as given: how a workbook shows its numbers, such as "#,##0.00".
  std::vector<std::string> formats;
};

// With each header bold, frozen and filtered.
absl::StatusOr<std::string> WorkbookOf(std::span<const Sheet> sheets);

// Whether `path` ends in .xlsx.
bool IsWorkbookName(const std::string& path);

// As WriteFile does: a workbook if `path` is the name of one, and otherwise the first sheet as CSV.
absl::Status WriteSheets(const std::string& path, std::span<const Sheet> sheets);

}  // namespace capstock
