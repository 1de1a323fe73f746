// What is sent out once the list is approved: purchase orders, and work orders.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "adapters/files/tables/sheet.h"
#include "capstock/v1/orders.pb.h"

namespace capstock {

// A row for each of their lines, as an ERP imports them. `day` is the orders' date.
Sheet PurchaseSheet(std::span<const v1::PurchaseOrder* const> orders, const std::string& day);

// Writes a printable page and a table for each of the list's purchase orders into `folder`. They
// show nothing of the plant's stock, forecasts or reasons.
absl::Status WritePurchaseOrders(const v1::OrderList& list, const std::string& folder);

// A row for each order that is made or remade today.
Sheet WorkOrderSheet(const v1::OrderList& list);

// Each has a header first.
std::vector<std::vector<std::string>> PurchaseRows(const v1::OrderList& list);
std::vector<std::vector<std::string>> SupplierRows(
    const google::protobuf::RepeatedPtrField<v1::SupplierReport>& suppliers);

}  // namespace capstock
