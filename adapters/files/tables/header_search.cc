#include "adapters/files/tables/header_search.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "adapters/files/cells/dates.h"
#include "adapters/files/cells/words.h"

namespace capstock {
namespace {

using Cells = HeaderCandidate::Cells;

bool ReadsAsDate(absl::string_view cell) {
  return ParseDate(cell, DateOrder::kDayFirst) || ParseDate(cell, DateOrder::kMonthFirst);
}

// A header may hold dates, for a column per period, but no other number.
bool IsQuantityCell(const std::string& cell) {
  return (ParseNumber(cell, DecimalMark::kPoint) || ParseNumber(cell, DecimalMark::kComma)) &&
         !ReadsAsDate(cell);
}

bool HoldsOnlyText(const Cells& cells) {
  return std::ranges::none_of(
      cells, [](const std::string& cell) { return IsQuantityCell(cell) || ReadsAsDate(cell); });
}

ptrdiff_t FilledCells(const Cells& cells) {
  return std::ssize(cells) - std::ranges::count(cells, "");
}

// Whether `lower` divides a heading of `upper` that spans several columns, or gives units.
bool ContinuesHeader(const Cells& upper, const Cells& lower) {
  const auto first = static_cast<size_t>(
      std::ranges::find_if(upper, [](const std::string& cell) { return !cell.empty(); }) -
      upper.begin());
  if (first >= std::min(upper.size(), lower.size()) || !lower[first].empty() ||
      std::ranges::any_of(lower, IsQuantityCell))
    return false;
  for (size_t column = first + 1; column < lower.size(); ++column) {
    const bool spanned = column >= upper.size() || upper[column].empty();
    if (spanned && !lower[column].empty() && !lower[column - 1].empty()) return true;
  }
  return std::ranges::all_of(lower, [](const std::string& cell) {
    return cell.empty() || cell == "%" || MentionsOnly(cell, words::measures::under_a_header);
  });
}

// "Closing Balance" over "Quantity" is "Closing Balance (Quantity)", and 2025 over Jan "2025 Jan".
Cells JoinedHeader(const Cells& upper, const Cells& lower) {
  Cells joined = upper;
  joined.resize(std::max(upper.size(), lower.size()));
  std::string heading;
  for (size_t column = 0; column < lower.size(); ++column) {
    if (!joined[column].empty() || lower[column].empty()) heading = joined[column];
    if (lower[column].empty()) continue;
    const std::string spaced = absl::StrCat(heading, " ", lower[column]);
    joined[column] = heading.empty() || ReadsAsDate(lower[column]) ? lower[column]
                     : ReadsAsDate(spaced)                         ? spaced
                                           : absl::StrCat(heading, " (", lower[column], ")");
  }
  return joined;
}

// Whether each heading of `upper` stands over a header that says nothing alone, such as "Qty".
bool HeadsBareMeasures(const Cells& upper, const Cells& lower) {
  for (size_t column = 0; column < upper.size(); ++column) {
    if (!upper[column].empty() &&
        (column >= lower.size() || !IsAmong(lower[column], words::measures::bare)))
      return false;
  }
  return FilledCells(upper) > 0;
}

bool RepeatsAName(Cells cells) {
  std::erase(cells, "");
  std::ranges::sort(cells);
  return std::ranges::adjacent_find(cells) != cells.end();
}

}  // namespace

bool IsNearer(const HeaderCandidate& one, const HeaderCandidate& other) {
  return std::pair(one.lacks.size(), other.cells.size()) <
         std::pair(other.lacks.size(), one.cells.size());
}

HeaderCandidate HeaderSearch::Judged(std::vector<Cells> rows, int64_t line) const {
  HeaderCandidate candidate = {.cells = rows.size() == 1 ? rows[0] : JoinedHeader(rows[0], rows[1]),
                               .line = line};
  const std::vector<absl::string_view> cells(candidate.cells.begin(), candidate.cells.end());
  candidate.lacks = lacks_({line, cells});
  candidate.rows = std::move(rows);
  return candidate;
}

bool HeaderSearch::Add(const Row& row) {
  const Cells cells(row.cells.begin(), row.cells.end());
  const ptrdiff_t filled = FilledCells(cells);
  if (filled == 0) return true;
  const Cells above = std::exchange(above_, cells);
  const bool continues = ContinuesHeader(above, cells);
  if (found()) {
    if (continues && best_->rows.size() == 1) best_ = Judged({above, cells}, row.line);
    return false;
  }
  // Numbers below a row of text that is as wide are data, whatever words stand beside them.
  const bool has_quantities = std::ranges::any_of(cells, IsQuantityCell);
  if (has_quantities && filled <= widest_text_) return true;
  if (HoldsOnlyText(cells)) widest_text_ = std::max(widest_text_, filled);

  HeaderCandidate candidate = Judged({cells}, row.line);
  // The row above may hold headings that span columns, or the first words of long headers.
  const ptrdiff_t headings = FilledCells(above);
  // A title stands alone in the first column.
  const bool has_gaps = (headings > 1 || (headings == 1 && above[0].empty())) && headings < filled;
  const bool bare = has_gaps && HeadsBareMeasures(above, cells);
  const bool wants_more = !candidate.lacks.empty() || RepeatsAName(cells) || bare;
  if (!has_quantities && wants_more && (continues || has_gaps)) {
    HeaderCandidate joined = Judged({above, cells}, row.line);
    if ((bare && headings > 1) ||
        (joined.lacks.size() <= candidate.lacks.size() && (joined.lacks.empty() || continues)))
      candidate = std::move(joined);
  }
  // Tally's "Particulars" spans four rows, of which the last two head the other columns.
  if (!cells[0].empty()) corner_ = has_quantities ? "" : cells[0];
  if (!candidate.lacks.empty() && cells[0].empty() && !corner_.empty() && !has_quantities &&
      !above.empty() && above[0].empty()) {
    Cells upper = above;
    upper[0] = corner_;
    if (HeaderCandidate spanned = Judged({upper, cells}, row.line); spanned.lacks.empty())
      candidate = std::move(spanned);
  }
  const bool completes_best = best_ && candidate.rows.size() > 1 && best_->cells == above;
  if (!best_ || completes_best || IsNearer(candidate, *best_)) best_ = std::move(candidate);
  return true;
}

}  // namespace capstock
