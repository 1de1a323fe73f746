// Reads the table of items and their costs.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/source.h"
#include "capstock/v1/plant.pb.h"
#include "engine/base/calendar.h"

namespace capstock {

struct ItemRow {
  v1::Item item;      // With only the cells that are not blank.
  std::string where;  // FILE:LINE
  std::string fault;  // Why the row could not be read, if it could not.
  std::string warning;
  // Why its fill_rate cannot be used. That is a fault only if nothing else prices a shortage.
  std::string fill_rate_fault;
  bool blocked = false;  // Whether the ERP says that it is not to be ordered.
};

struct ItemMaster {
  std::vector<ItemRow> rows;       // One for each item, in the file's order.
  std::vector<std::string> notes;  // How its headers were understood.
  std::vector<std::string> warnings;
};

// Whether it says what a lost sale costs, in any of the three ways.
inline bool PricesShortage(const v1::Item& item) {
  return item.has_lost_sale_cost() || item.has_fill_rate() || item.has_price();
}

// A cell that cannot be read is a fault of its item alone. A header that nearly names a field is
// InvalidArgument, since ignoring it would quietly leave that cost at its default.
absl::StatusOr<ItemMaster> ReadItemMaster(const Source& source, const v1::TableFormat& format,
                                          Span period);

}  // namespace capstock
