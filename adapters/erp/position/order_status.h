// Tells from its statuses, types and flags whether a row of an order list is still an open order.
#pragma once

#include <string>
#include <vector>

#include "adapters/erp/position/order_layout.h"
#include "adapters/erp/row_meaning.h"

namespace capstock {

class OrderStatus {
 public:
  // A column that `filter` chooses rows by is not looked at. `table` must outlive this.
  OrderStatus(const Table& table, const OrderLayout& layout, const RowMeaning& filter);

  // Such as: with Status "Closed". Empty for an order that is open.
  std::string WhyNotOpen(const Row& row) const;
  // The first column of statuses, or -1.
  int status_column() const { return status_column_; }

 private:
  // Whether a cell that is not blank rules its row out.
  using RulesOut = bool (*)(absl::string_view cell, OrderKind kind);

  const Table& table_;
  OrderKind kind_;
  int status_column_ = -1;
  std::vector<std::pair<int, RulesOut>> columns_;
};

}  // namespace capstock
