// Recognises the columns of a list of open orders.
#pragma once

#include "absl/status/statusor.h"
#include "adapters/erp/position/open_orders_file.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// Columns are numbered from 0, and -1 is one that the list does not have.
struct OrderLayout {
  // By the headers alone.
  OrderLayout(const Header& header, OrderKind list);
  // By the rows too, which show whether a column such as "Open" holds quantities, flags or money.
  static absl::StatusOr<OrderLayout> Of(const Table& table, OrderKind kind);

  // Those that have a role, some of which may be -1.
  std::vector<int> Columns() const;
  // Whether the headers show a list of orders, even without a due date.
  bool ShowsOrders() const {
    return reference >= 0 || delivered >= 0 || start >= 0 || quantity != ordered;
  }

  OrderKind kind;
  int item;
  int ordered = -1;
  int quantity = -1;   // What is still open, or else `ordered`.
  int delivered = -1;  // These two are taken from `quantity`.
  int cancelled = -1;
  int date = -1;
  int second_date = -1;  // For a row without the first, such as one that is not yet confirmed.
  int reference;
  // Only receipts have these.
  int start = -1;
  int placed = -1;  // The day on which a purchase was ordered.
  int process = -1;
  int cores = -1;
};

}  // namespace capstock
