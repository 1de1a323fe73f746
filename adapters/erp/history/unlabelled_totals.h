// Finds subtotals that have no label, such as an item's row without a lot beside its lots.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// Such a row sums its neighbours of the same item and date, and is blank in a column that they
// fill, or says "All" there. The other rows that are blank there have to bear that out.
class UnlabelledTotals {
 public:
  using Units = std::function<double(const Row&)>;

  // `table` must outlive this. `item` and `date` are columns, or -1.
  UnlabelledTotals(const Table& table, int item, int date, Units units)
      : table_(table), item_(item), date_(date), units_(std::move(units)) {}

  // Takes the rows in their order, each with its units. It costs one pass over the table, which a
  // table with dates is spared until a row seems to sum those above it.
  absl::StatusOr<bool> IsTotal(const Row& row, double units);

 private:
  // Rows of one item and date, one after the other.
  struct Run {
    // Starts anew if `row` is of another item or date.
    void MoveTo(const Row& row, int item_column, int date_column);
    void Add(uint64_t filled_cells, double row_units);
    // The columns, as bits, that every row of the run fills and such a row does not.
    uint64_t LeftBlankBy(uint64_t filled_cells) const {
      return rows > 0 ? filled & ~filled_cells : 0;
    }

    std::string item, date;
    int64_t rows = 0;
    double units = 0;
    uint64_t filled = 0;
  };

  absl::StatusOr<std::vector<int64_t>> FindLines() const;

  const Table& table_;
  int item_;
  int date_;
  Units units_;
  Run run_;
  std::optional<std::vector<int64_t>> lines_;  // Of the totals, in order.
};

}  // namespace capstock
