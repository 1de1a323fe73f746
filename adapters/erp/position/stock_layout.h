// Recognises the columns of an export of stock, and what a row's location and status say.
#pragma once

#include <span>
#include <vector>

#include "adapters/files/tables/header.h"
#include "adapters/files/tables/row.h"

namespace capstock {

// Columns are numbered from 0, and -1 is one that the export does not have.
struct StockLayout {
  explicit StockLayout(const Header& header);

  // Finds the columns of locations and of statuses, among those that are not `used`.
  void FindLabels(const Row& header, std::span<const int> used);

  bool HasLocation(const Row& row) const;
  // The location or status that keeps a row's stock from being the plant's to sell or remake. It is
  // empty if there is none.
  absl::string_view WhyUnusable(const Row& row) const;
  // The row's location, if that is one for returns.
  absl::string_view CoreLocation(const Row& row) const;

  int item;
  int on_hand;
  int cores;
  int on_order;
  int committed;
  int in_production = -1;  // Where `on_order` holds only the purchases.
  int expiry;
  std::vector<int> locations;
  std::vector<int> labels;  // The locations, and columns such as a status.
};

}  // namespace capstock
