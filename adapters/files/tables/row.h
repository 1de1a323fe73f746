// A row of a table, from text or from a workbook.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "adapters/files/cells/numbers.h"

namespace capstock {

// Valid until the visitor that it is given to returns. A `column` may be negative, or past the end.
struct Row {
  absl::string_view operator[](int column) const {
    return column >= 0 && column < std::ssize(cells) ? cells[column] : absl::string_view();
  }
  // Whether a workbook holds the cell as a number, which no decimal mark can make ambiguous.
  bool IsNumber(int column) const {
    return column >= 0 && column < std::ssize(numbers) && numbers[column];
  }
  std::optional<double> Number(int column, DecimalMark mark) const {
    return IsNumber(column) ? numbers[column] : ParseNumber((*this)[column], mark);
  }

  int64_t line = 0;                          // Where it starts, from 1.
  std::span<const absl::string_view> cells;  // As they are shown, unquoted and trimmed.
  std::span<const std::optional<double>> numbers;
  bool from_1904 = false;  // Whether its workbook counts days from that year.
};
using RowVisitor = absl::FunctionRef<absl::Status(const Row&)>;

}  // namespace capstock
