#include "adapters/erp/columns/unlabelled_totals.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/hash/hash.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "adapters/files/cells/dates.h"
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
  return !IsAmong(cell.substr(0, cell.find(' ')), words::common::all);
}

// The columns, as bits, that say where, of which lot, for whom or on which document a row is.
uint64_t NameColumnsOf(const Row& header) {
  constexpr Words kNames = words::common::store | words::common::site | words::common::document |
                           words::common::customer | words::common::address |
                           words::history::subtotal_keys;
  uint64_t columns = 0;
  for (size_t column = 0; column < std::min(header.cells.size(), kColumnsWatched); ++column) {
    const absl::string_view text = header.cells[column];
    const bool holds_names = Mentions(text, kNames) && !Mentions(text, words::common::quantity) &&
                             !Mentions(text, words::common::remarks);
    columns |= static_cast<uint64_t>(holds_names) << column;
  }
  return columns;
}

bool IsWrittenAsADate(absl::string_view cell) {
  return cell.find_first_of("-/", 1) != absl::string_view::npos ||
         ((cell.size() == 8 || std::ranges::count(cell, '.') == 2) &&
          ParseDate(cell, DateOrder::kDayFirst).has_value());
}

// A hash of each cell that names something, such as a place, a document or a day, and 0 for the
// others.
std::vector<size_t> NamesIn(const Row& row, uint64_t name_columns, size_t width) {
  std::vector<size_t> names(width);
  for (size_t column = 0; column < width; ++column) {
    const absl::string_view cell = row[static_cast<int>(column)];
    const bool holds_names = column < kColumnsWatched && (name_columns >> column & 1) != 0;
    if (NamesOne(cell) &&
        (holds_names || std::ranges::any_of(cell, absl::ascii_isalpha) || IsWrittenAsADate(cell)))
      names[column] = absl::Hash<absl::string_view>()(cell);
  }
  return names;
}

// The columns, as bits, whose cells `fit`.
uint64_t CellsOf(const Row& row, bool (*fit)(absl::string_view)) {
  uint64_t cells = 0;
  for (size_t column = 0; column < std::min(row.cells.size(), kColumnsWatched); ++column)
    cells |= static_cast<uint64_t>(fit(row.cells[column])) << column;
  return cells;
}

bool SaysAll(absl::string_view cell) { return !cell.empty() && !NamesOne(cell); }

bool IsSum(double units, double sum) {
  return units != 0 && std::abs(units - sum) <= 1e-6 + 1e-9 * std::abs(sum);
}

}  // namespace

UnlabelledTotals::UnlabelledTotals(const Table& table, int item, int date, Units units)
    : table_(table),
      item_(item),
      date_(date),
      units_(std::move(units)),
      name_columns_(NameColumnsOf(table.header())) {}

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

absl::StatusOr<UnlabelledTotals::Lines> UnlabelledTotals::FindLines() const {
  struct Candidate {
    int64_t line = 0;
    uint64_t filled = 0;
    double units = 0;
    std::vector<size_t> names;
    uint64_t says_all = 0;
    size_t group = 0;  // A hash of its item and date.
  };
  Candidate previous;
  std::array<int64_t, kColumnsWatched> evidence{};
  std::vector<std::pair<int64_t, uint64_t>> sums;  // Each row's line, and its blanks.
  std::array<std::optional<size_t>, kColumnsWatched>
      first_groups;        // To have a sum that is blank there.
  uint64_t confirmed = 0;  // The columns in which a second group has one, or a sum says "All".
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
    if (!is_sum) return false;
    sums.emplace_back(row.line, blanks);
    confirmed |= blanks & row.says_all;
    for (size_t column = 0; column < kColumnsWatched; ++column) {
      if ((blanks >> column & 1) == 0) continue;
      if (!first_groups[column]) first_groups[column] = row.group;
      confirmed |= static_cast<uint64_t>(first_groups[column] != row.group) << column;
    }
    return true;
  };
  Run run;
  Candidate first;  // A total may also stand above its rows,
  Run below_first;  // which are these.
  RETURN_IF_ERROR(table_.ForEachRow([&](const Row& row) {
    if (row[item_].empty() || (date_ >= 0 && row[date_].empty())) return absl::OkStatus();
    const Candidate own = {row.line,
                           CellsOf(row, NamesOne) & name_columns_,
                           units_(row),
                           NamesIn(row, name_columns_, table_.header().cells.size()),
                           CellsOf(row, SaysAll),
                           absl::HashOf(row[item_], row[date_])};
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
  std::ranges::sort(sums);
  Lines lines;
  for (const auto& [line, blanks] : sums) {
    if ((blanks & proven) != 0)
      ((blanks & proven & confirmed) != 0 ? lines.totals : lines.doubtful).push_back(line);
  }
  return lines;
}

absl::StatusOr<bool> UnlabelledTotals::IsTotal(const Row& row, double units) {
  if (item_ < 0 || name_columns_ == 0) return false;
  if (!lines_) {
    const uint64_t filled = CellsOf(row, NamesOne) & name_columns_;
    run_.MoveTo(row, item_, date_);
    const bool may_sum = run_.LeftBlankBy(filled) != 0 && IsSum(units, run_.units);
    run_.Add(filled, units);
    if (date_ >= 0 && !may_sum) return false;
    ASSIGN_OR_RETURN(lines_, FindLines());
  }
  return std::ranges::binary_search(lines_->totals, row.line);
}

std::string UnlabelledTotals::DoubtOf(const Row& row) const {
  if (!lines_ || !std::ranges::binary_search(lines_->doubtful, row.line)) return "";
  return absl::StrCat(table_.Where(row),
                      ": this row is counted, although it equals the sum of its item's other rows; "
                      "remove it if it is their total");
}

}  // namespace capstock
