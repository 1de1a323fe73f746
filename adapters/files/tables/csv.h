// Splits separated text into rows of cells, and joins cells into it.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "adapters/files/tables/row.h"

namespace capstock {

// RFC 4180, leniently: a quote is special only where it opens a cell, so 12" is text.
class CsvSplitter {
 public:
  static constexpr size_t kMaxRowBytes = 1 << 20;

  // `name` starts each error message.
  CsvSplitter(std::string name, char separator) : name_(std::move(name)), separator_(separator) {}

  // Takes the next piece of the text, whose lines end in "\n", and visits the rows it completes.
  absl::Status Feed(absl::string_view piece, RowVisitor visit);
  absl::Status Finish(RowVisitor visit);

 private:
  enum class At : uint8_t { kCellStart, kPlain, kQuoted, kAfterQuote };

  void EndCell();
  absl::Status EndRow(RowVisitor visit);
  absl::Status Unclosed() const;

  std::string name_;
  char separator_;
  At at_ = At::kCellStart;
  int64_t line_ = 1;
  int64_t row_line_ = 1;
  std::string text_;  // Of the row's cells, one after another.
  std::vector<size_t> ends_;
  std::vector<absl::string_view> cells_;
};

// One line of CSV. A cell that a spreadsheet would run as a formula gets a leading apostrophe.
std::string CsvLine(std::span<const std::string> cells);

}  // namespace capstock
