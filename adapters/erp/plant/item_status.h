// Tells from its status and flags whether an item may be ordered.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "adapters/erp/columns/row_labels.h"

namespace capstock {

class ItemStatus {
 public:
  // Looks at the columns that are not `used`. `table` must outlive this.
  ItemStatus(const Table& table, std::span<const int> used, int costing_method);

  // Such as: with Blocked "Yes". Empty for an item that may be ordered.
  std::string WhyBlocked(const Row& row, absl::string_view make_or_buy);
  RowLabels& labels() { return labels_; }
  // Asks about each status that is not known, and each flag that may block an item.
  void AddQuestions(Questions& questions) const;

 private:
  const Table& table_;
  RowLabels labels_{table_, "active", "blocked"};
  std::vector<std::pair<int, ColumnProfile>> others_;
  int purchase_block_ = -1;
  int production_block_ = -1;
  int costing_method_;
  ColumnProfile unknown_methods_;
};

// The flag that marks the row to use among an item's several, or -1.
int FindPreferredFlag(const Table& table);

}  // namespace capstock
