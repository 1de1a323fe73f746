// What the plant's plain lists have in common: the rows that `only` leaves, and their numbers.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/erp/history/history_layout.h"
#include "adapters/erp/row_meaning.h"
#include "adapters/files/tables/table.h"
#include "capstock/v1/plant.pb.h"

namespace capstock {

class ListedRows {
 public:
  // `key` is the table's in the plant file. `table` must outlive this.
  ListedRows(const Table& table, const v1::TableSource& settings, std::string key);
  ListedRows(const ListedRows&) = delete;
  ListedRows& operator=(const ListedRows&) = delete;
  ~ListedRows() = default;

  // InvalidArgument if `only` names a column that is not there, or there are too many rows.
  absl::Status Check() const;
  // InvalidArgument if a column with one of those `headers` is there, and `only` does not say which
  // of its values count. `wanted` says which rows those are, and `example` is such a value.
  absl::Status CheckChosen(absl::string_view headers, absl::string_view wanted,
                           absl::string_view example) const;
  // Visits the rows that count, and are no totals by their `keys`. InvalidArgument if `only` leaves
  // none.
  absl::Status ForEach(std::initializer_list<int> keys, RowVisitor visit);
  // For a list in which only a group's first row has a cell in the column `key`. The columns that
  // are blank in all the other rows then hold for the whole group, in `only` too.
  absl::Status GroupBy(int key);

 private:
  const Table& table_;
  std::string key_;
  v1::HistorySource filters_;
  HistoryLayout no_layout_;
  int group_key_ = -1;
  std::vector<int> of_group_;
  std::optional<RowMeaning> filter_;  // Unless a column of `only` is missing.
};

void NoteUnusedColumns(const Table& table, std::span<const int> used,
                       std::vector<std::string>& notes);

// The number in a cell, from 0 up, or `blank` for a blank one if that is given.
absl::StatusOr<double> AmountAt(const Table& table, const Row& row, int column, DecimalMark mark,
                                std::optional<double> blank = std::nullopt);

}  // namespace capstock
