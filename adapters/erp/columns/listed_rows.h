// What the plant's plain lists have in common: which rows count, and their numbers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/erp/columns/row_labels.h"
#include "adapters/erp/columns/row_units.h"
#include "adapters/files/tables/questions.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// The most rows of a list of orders, stock or states.
inline constexpr int64_t kMaxListRows = 2'000'000;

// The item's code in a cell. "[000410] Pump" is Odoo's way to show item 000410.
absl::string_view CodeOf(absl::string_view cell);

class ListedRows {
 public:
  // `table` must outlive this.
  explicit ListedRows(const Table& table);

  // Judges the rows by the first column that has one of those `headers`, if there is one.
  void Watch(const Words& headers, Judge judge);
  // Has `check` reported with the rest of what is in doubt.
  void Check(const absl::Status& check) { questions_.Add(check); }
  // As Table::Survey, but what the file leaves open is reported with the rest.
  absl::StatusOr<Table::Conventions> Survey(std::span<const int> numbers, int date = -1);
  // For a list in which only a group's first row has a cell in the column `key`. The columns that
  // are blank in all the other rows then hold for the whole group, in `only` too.
  absl::Status GroupBy(int key);

  // Visits the rows that count, and are no totals by their `keys`. InvalidArgument with all that is
  // in doubt, also of the `units` that `visit` adds rows to, or if `only` leaves no row.
  absl::Status ForEach(std::initializer_list<int> keys, RowVisitor visit,
                       const RowUnits* units = nullptr);

  // Adds a note that names the columns that are neither `used` nor settled.
  void NoteUnusedColumns(std::vector<int> used, std::vector<std::string>& notes,
                         const RowUnits* units = nullptr) const;

 private:
  const Table& table_;
  RowLabels labels_{table_, "counts", "left_out"};
  Questions questions_;
  int group_key_ = -1;
  std::vector<int> of_group_;
};

// The number in a cell, from 0 up, or `blank` for a blank one if that is given.
absl::StatusOr<double> AmountAt(const Table& table, const Row& row, int column, DecimalMark mark,
                                std::optional<double> blank = std::nullopt);

}  // namespace capstock
