// Knows the statuses, types and flags by which a row of an order list is still an open order.
#pragma once

#include "adapters/erp/columns/row_labels.h"
#include "adapters/erp/position/order_layout.h"

namespace capstock {

// Has `labels` watch each such column. Returns the first column of statuses, or -1.
int WatchOrderStatuses(const Table& table, const OrderLayout& layout, RowLabels& labels);

// Whether a cell, under whatever header, is known to mark a row that does not count.
bool MarksNoOpenOrder(absl::string_view cell, OrderKind kind);

}  // namespace capstock
