#include "adapters/files/tables/csv.h"

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

constexpr absl::string_view kFormulaStarts = "=+-@\t\r";

bool LooksLikeFormula(absl::string_view cell) {
  double number = 0;
  return !cell.empty() && absl::StrContains(kFormulaStarts, cell[0]) &&
         !absl::SimpleAtod(cell, &number);
}

// Exporters keep a code's leading zeros from Excel by writing ="000410", and a cell such as -A1 or
// -4 from being run by putting an apostrophe before it, as CsvLine does.
absl::string_view Unguarded(absl::string_view cell) {
  if (cell.size() < 2) return cell;
  if (cell[0] == '\'' && absl::StrContains(kFormulaStarts, cell[1])) return cell.substr(1);
  const bool wrapped = cell.size() >= 3 && absl::StartsWith(cell, "=\"") && cell.back() == '"';
  return wrapped ? cell.substr(2, cell.size() - 3) : cell;
}

}  // namespace

void CsvSplitter::EndCell() {
  ends_.push_back(text_.size());
  at_ = At::kCellStart;
}

absl::Status CsvSplitter::EndRow(RowVisitor visit) {
  EndCell();
  cells_.clear();
  size_t begin = 0;
  for (const size_t end : ends_) {
    cells_.push_back(Unguarded(Trim(absl::string_view(text_).substr(begin, end - begin))));
    begin = end;
  }
  absl::Status status = visit({.line = row_line_, .cells = cells_});
  text_.clear();
  ends_.clear();
  row_line_ = line_;
  return status;
}

absl::Status CsvSplitter::Unclosed() const {
  return Invalid(name_, ":", row_line_, ": a quote opens here and is not closed; close it, and ",
                 "double any quote within a quoted cell");
}

absl::Status CsvSplitter::Feed(absl::string_view piece, RowVisitor visit) {
  for (const char c : piece) {
    if (c == '\n') ++line_;
    if (at_ == At::kQuoted) {
      if (c == '"') {
        at_ = At::kAfterQuote;
      } else {
        text_ += c;
      }
    } else if (c == separator_) {
      EndCell();
    } else if (c == '\n') {
      RETURN_IF_ERROR(EndRow(visit));
    } else if (c == '"' && at_ != At::kPlain) {
      if (at_ == At::kAfterQuote) text_ += c;
      at_ = At::kQuoted;
    } else if (c != ' ' || at_ != At::kCellStart) {
      // Text after a quote that closed on a later line: two stray quotes have swallowed rows.
      if (at_ == At::kAfterQuote && c != ' ' && line_ != row_line_) return Unclosed();
      text_ += c;
      at_ = At::kPlain;
    }
  }
  if (text_.size() + ends_.size() <= kMaxRowBytes) return absl::OkStatus();
  if (at_ == At::kQuoted) return Unclosed();
  return Invalid(name_, ":", row_line_, ": this row is longer than the limit of 1 MiB");
}

absl::Status CsvSplitter::Finish(RowVisitor visit) {
  if (at_ == At::kQuoted) return Unclosed();
  return text_.empty() && ends_.empty() ? absl::OkStatus() : EndRow(visit);
}

std::string CsvLine(std::span<const std::string> cells) {
  std::string line;
  for (const std::string& cell : cells) {
    if (&cell != cells.data()) line += ',';
    const char* guard = LooksLikeFormula(cell) ? "'" : "";
    if (cell.find_first_of(",;\"\n\r\t") == std::string::npos) {
      absl::StrAppend(&line, guard, cell);
    } else {
      absl::StrAppend(&line, "\"", guard, absl::StrReplaceAll(cell, {{"\"", "\"\""}}), "\"");
    }
  }
  return line + "\n";
}

}  // namespace capstock
