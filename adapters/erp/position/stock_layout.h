// Recognises the columns of an export of stock, and what a row's location and status say.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "adapters/erp/columns/row_labels.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// Whether a header's remark speaks of the past, as in "Ordered (YTD)" and "Stock (last month)".
bool RemarksOnThePast(absl::string_view header);

// Columns are numbered from 0, and -1 is one that the export does not have.
struct StockLayout {
  explicit StockLayout(const Header& header);
  // The same, but passes over a column such as "Ordered" or "Backordered" whose cells are dates or
  // words. `header` is that of `table`.
  static StockLayout Of(const Table& table, Header header);

  // Finds the columns of locations, statuses and flags among those that are not `used`, and has
  // `labels` watch them.
  void WatchLabels(const Row& header, std::span<const int> used, RowLabels& labels);

  // The role that an unused column of numbers may have by its header, such as on_order, if the
  // figures would be wrong without it. Empty if there is none.
  absl::string_view MissedRole(absl::string_view header) const;

  bool HasLocation(const Row& row) const;
  // The row's location, if that is a supplier's or a customer's.
  absl::string_view OthersLocation(const Row& row) const;
  // The row's location, if that is one for returns.
  absl::string_view CoreLocation(const Row& row) const;

  int item;
  int on_hand;
  int cores;
  int on_order;
  int committed;
  int backordered = -1;    // Where `committed` leaves that out.
  int in_production = -1;  // Where `on_order` holds only the purchases.
  int inspected = -1;      // In inspection, and not in `on_hand`.
  int unusable = -1;       // A part of `on_hand`.
  int expiry;
  std::vector<int> locations;
  std::vector<int> judged;  // The statuses, each of whose values is known or is asked about.
  std::vector<int> flags;
};

}  // namespace capstock
