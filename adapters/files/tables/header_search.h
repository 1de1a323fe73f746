// Finds the header among the first rows of a table, below any titles. It may take two rows.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "adapters/files/tables/row.h"

namespace capstock {

// A row, or two that are joined, as a header.
struct HeaderCandidate {
  using Cells = std::vector<std::string>;

  Cells cells;
  int64_t line = 0;                // That of its last row.
  std::vector<Cells> rows;         // As they are in the file.
  std::vector<std::string> lacks;  // The roles that it has no column for.
};

class HeaderSearch {
 public:
  // The roles that a row lacks to be the header.
  using Lacks = std::function<std::vector<std::string>(const Row&)>;

  explicit HeaderSearch(Lacks lacks) : lacks_(std::move(lacks)) {}

  // Takes the rows in their order. False once more of them can change nothing.
  bool Add(const Row& row);

  bool found() const { return best_ && best_->lacks.empty(); }
  // The header, or else what came nearest to one. Nothing if every row was blank.
  const std::optional<HeaderCandidate>& best() const { return best_; }

 private:
  HeaderCandidate Judged(std::vector<HeaderCandidate::Cells> rows, int64_t line) const;

  Lacks lacks_;
  std::optional<HeaderCandidate> best_;
  HeaderCandidate::Cells above_;
  std::string corner_;  // The last text in the first column, which may span the rows below it.
  ptrdiff_t widest_text_ = 0;  // The most cells of any row so far that holds only text.
};

// Whether `one` is the better to show to someone whose table has no header.
bool IsNearer(const HeaderCandidate& one, const HeaderCandidate& other);

}  // namespace capstock
