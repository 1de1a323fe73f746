// Tells a subtotal that repeats its item and date from the row of a customer or brand named Total.
#pragma once

#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "adapters/erp/columns/unlabelled_totals.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// A label marks totals if, as a rule, its rows sum to an item's other rows, or each sums those just
// above it of the same item and date.
class TotalLabels {
 public:
  using Units = UnlabelledTotals::Units;

  // `table` must outlive this. `item` and `date` are columns, or -1.
  TotalLabels(const Table& table, int item, int date, Units units)
      : table_(table), item_(item), date_(date), units_(std::move(units)) {}

  // Whether a row is a total, with a label or without. Takes the rows in their order, each with its
  // units. The first row that has a label costs a pass over the table.
  absl::StatusOr<bool> MarkATotal(const Row& row, double units);
  // A warning if a row that is no total may yet be one; otherwise empty.
  std::string DoubtOf(const Row& row) const { return unlabelled_.DoubtOf(row); }

 private:
  using Label = std::pair<size_t, std::string>;  // Its column and its text.
  // Each is the cases that speak for a total, less those against.
  struct Evidence {
    int64_t by_item = 0;
    int64_t by_run = 0;
  };

  absl::StatusOr<std::map<Label, Evidence>> Weigh() const;

  const Table& table_;
  int item_;
  int date_;
  Units units_;
  UnlabelledTotals unlabelled_{table_, item_, date_, units_};
  bool weighed_ = false;
  std::map<Label, Evidence> evidence_;
};

}  // namespace capstock
