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

  // InvalidArgument if the list seems to be of the other kind, or if a column that is not used may
  // hold the due date, or the part of the ordered quantity that is open or delivered.
  absl::Status CheckDoubts(const Table& table, const Table::Conventions& conventions) const;

  OrderKind kind;
  int item;
  int ordered;
  int quantity;  // What is still open, or else `ordered`.
  int delivered = -1;
  int date;
  int second_date = -1;  // For a row without the first, such as one that is not yet confirmed.
  int reference;
  int unit;
  // Only receipts have these.
  int start = -1;
  int placed = -1;  // The day on which a purchase was ordered.
  int process = -1;
  int cores = -1;
};

}  // namespace capstock
