// Recognises the columns of an export of stock, and what a row's location and status say.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "adapters/files/tables/header.h"
#include "adapters/files/tables/row.h"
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

  // Finds the columns of locations, statuses and flags, among those that are not `used`.
  void FindLabels(const Row& header, std::span<const int> used);

  // The role that an unused column of numbers may have by its header, such as on_order, if the
  // figures would be wrong without it. Empty if there is none.
  absl::string_view MissedRole(absl::string_view header) const;

  bool HasLocation(const Row& row) const;
  // What keeps a row's stock from being the plant's to sell or remake, such as: in "Scrap". It is
  // empty if nothing does.
  std::string WhyUnusable(const Row& header, const Row& row) const;
  // Whether a row is of a stock type for goods in inspection. Plants differ in whether they plan
  // with those, so an item that has both kinds is asked about.
  bool IsOfInspectionType(const Row& header, const Row& row) const;
  // The row's location, if that is one for returns.
  absl::string_view CoreLocation(const Row& row) const;

  int item;
  int on_hand;
  int cores;
  int on_order;
  int committed;
  int backordered = -1;    // Where `committed` leaves that out.
  int in_production = -1;  // Where `on_order` holds only the purchases.
  int expiry;
  std::vector<int> locations;
  std::vector<int> labels;  // The locations, and columns such as a status.
  struct Flag {
    int column;
    bool usable;      // What a tick says of the stock.
    bool has_digits;  // Whether 1 and 0 are ticks, and not quantities.
  };
  std::vector<Flag> flags;
};

}  // namespace capstock
