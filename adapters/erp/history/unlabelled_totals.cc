#include "adapters/erp/history/unlabelled_totals.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/hash/hash.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "adapters/erp/systems.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

constexpr size_t kColumnsWatched = 64;
// A column's evidence starts at 0 and has to reach this. A row that sums several rows gives as
// much, one that repeats a single row gives 1, and one that sums nothing takes as much away.
constexpr int64_t kProof = 3;

// "All locations" names no location.
bool NamesOne(absl::string_view cell) {
  if (cell.empty()) return false;
  if (!absl::StrContains("AaTt", cell[0])) return true;
  return !IsAmong(cell.substr(0, cell.find(' ')), "All ALL all Alle Tous Toutes Todos Todas");
}

// A hash of each cell that names something, such as a place or a document, and 0 for the others.
std::vector<size_t> NamesIn(const Row& row, const std::vector<bool>& holds_names) {
  std::vector<size_t> names(holds_names.size());
  for (size_t column = 0; column < names.size(); ++column) {
    const absl::string_view cell = row[static_cast<int>(column)];
    if (NamesOne(cell) && (holds_names[column] || std::ranges::any_of(cell, absl::ascii_isalpha)))
      names[column] = absl::Hash<absl::string_view>()(cell);
  }
  return names;
}

uint64_t FilledCellsOf(const Row& row) {
  uint64_t filled = 0;
  for (size_t column = 0; column < std::min(row.cells.size(), kColumnsWatched); ++column)
    filled |= static_cast<uint64_t>(NamesOne(row.cells[column])) << column;
  return filled;
}

bool IsSum(double units, double sum) {
  return units != 0 && std::abs(units - sum) <= 1e-6 + 1e-9 * std::abs(sum);
}

}  // namespace

void UnlabelledTotals::Run::MoveTo(const Row& row, int item_column, int date_column) {
  if (item == row[item_column] && date == row[date_column]) return;
  item.assign(row[item_column].data(), row[item_column].size());
  date.assign(row[date_column].data(), row[date_column].size());
  rows = 0;
}

void UnlabelledTotals::Run::Add(uint64_t filled_cells, double row_units) {
  filled = rows == 0 ? filled_cells : filled & filled_cells;
  units = rows == 0 ? row_units : units + row_units;
  ++rows;
}

absl::StatusOr<std::vector<int64_t>> UnlabelledTotals::FindLines() const {
  struct Candidate {
    int64_t line = 0;
    uint64_t filled = 0;
    double units = 0;
    std::vector<size_t> names;
  };
  std::vector<bool> holds_names;
  const std::string places = absl::StrCat(topic::kStore, " ", topic::kSite, " ", topic::kDocument,
                                          " ", topic::kCustomer, " lot batch charge serial");
  for (const absl::string_view header : table_.header().cells)
    holds_names.push_back(Mentions(header, places) && !Mentions(header, topic::kQuantity));
  Candidate previous;
  std::array<int64_t, kColumnsWatched> evidence{};
  std::vector<std::pair<int64_t, uint64_t>> sums;  // Each row's line, and its blanks.
  const auto weigh = [&evidence](uint64_t blanks, int64_t weight) {
    for (size_t column = 0; column < kColumnsWatched; ++column)
      evidence[column] += (blanks >> column & 1) != 0 ? weight : 0;
  };
  const auto judge = [&](const Candidate& row, const Run& others) {
    const uint64_t blanks = others.LeftBlankBy(row.filled);
    // A row with a place or a document of its own is no total.
    const auto is_shared = [](size_t own, size_t other) { return own == 0 || own == other; };
    const bool is_sum = blanks != 0 && IsSum(row.units, others.units) &&
                        std::ranges::equal(row.names, previous.names, is_shared);
    weigh(blanks, !is_sum ? -kProof : others.rows > 1 ? kProof : 1);
    if (is_sum) sums.emplace_back(row.line, blanks);
    return is_sum;
  };
  Run run;
  Candidate first;  // A total may also stand above its rows,
  Run below_first;  // which are these.
  RETURN_IF_ERROR(table_.ForEachRow([&](const Row& row) {
    if (row[item_].empty() || (date_ >= 0 && row[date_].empty())) return absl::OkStatus();
    const Candidate own = {row.line, FilledCellsOf(row), units_(row), NamesIn(row, holds_names)};
    run.MoveTo(row, item_, date_);
    if (run.rows == 0) {
      if (date_ < 0) judge(first, below_first);
      // An item without lots has one row of stock, but a sale without a customer is no total.
      if (date_ >= 0) weigh(~own.filled, -kProof);
      first = own;
      below_first.rows = 0;
    } else if (judge(own, run)) {
      run.rows = below_first.rows = 0;
      return absl::OkStatus();
    } else {
      below_first.Add(own.filled, own.units);
    }
    run.Add(own.filled, own.units);
    previous = own;
    return absl::OkStatus();
  }));
  if (date_ < 0) judge(first, below_first);

  uint64_t proven = 0;
  for (size_t column = 0; column < kColumnsWatched; ++column)
    proven |= static_cast<uint64_t>(evidence[column] >= kProof) << column;
  std::vector<int64_t> lines;
  for (const auto& [line, blanks] : sums) {
    if ((blanks & proven) != 0) lines.push_back(line);
  }
  std::ranges::sort(lines);
  return lines;
}

absl::StatusOr<bool> UnlabelledTotals::IsTotal(const Row& row, double units) {
  if (item_ < 0) return false;
  if (!lines_) {
    const uint64_t filled = FilledCellsOf(row);
    run_.MoveTo(row, item_, date_);
    const bool may_sum = run_.LeftBlankBy(filled) != 0 && IsSum(units, run_.units);
    run_.Add(filled, units);
    if (date_ >= 0 && !may_sum) return false;
    ASSIGN_OR_RETURN(lines_, FindLines());
  }
  return std::ranges::binary_search(*lines_, row.line);
}

}  // namespace capstock
