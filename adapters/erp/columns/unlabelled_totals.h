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

// Such a row sums its neighbours of the same item and date, and lacks the place, lot, customer or
// document that they have, or says "All" there. The other rows that are blank there have to bear
// that out, and one of another item or date has to be such a sum too.
class UnlabelledTotals {
 public:
  using Units = std::function<double(const Row&)>;

  // `table` must outlive this. `item` and `date` are columns, or -1.
  UnlabelledTotals(const Table& table, int item, int date, Units units);

  // Takes the rows in their order, each with its units. It costs one pass over the table, which a
  // table with dates is spared until a row seems to sum those above it.
  absl::StatusOr<bool> IsTotal(const Row& row, double units);
  // For a row that IsTotal has just let pass: a warning if only its being alone kept it from being
  // taken for a total. Empty for any other row.
  std::string DoubtOf(const Row& row) const;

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

  // Each in order.
  struct Lines {
    std::vector<int64_t> totals, doubtful;
  };

  absl::StatusOr<Lines> FindLines() const;

  const Table& table_;
  int item_;
  int date_;
  Units units_;
  uint64_t name_columns_;  // As bits.
  Run run_;
  std::optional<Lines> lines_;
};

}  // namespace capstock
