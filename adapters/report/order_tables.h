// An order list as tables: for people, for a file, and as a page.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "adapters/files/tables/sheet.h"
#include "capstock/v1/orders.pb.h"

namespace capstock {

// Each has a header first.
std::vector<std::vector<std::string>> ExceptionRows(const v1::OrderList& list);
std::vector<std::vector<std::string>> OrderRows(const v1::OrderList& list);

// Each resource in this period, and its load in the next ones as a share of its hours.
std::vector<std::vector<std::string>> LoadRows(const v1::OrderList& list);

// The totals in a sentence.
std::string TotalsText(const v1::OrderList& list);

// The orders, as `erp push` reads them; then the exceptions, the totals, the schedules, any
// resources' loads and any outlook.
std::vector<Sheet> OrderSheets(const v1::OrderList& list);

// A row for each planned order, as an ERP's MRP takes a master schedule.
Sheet MasterSchedule(const v1::OrderList& list);

std::string OrderPage(const v1::OrderList& list, std::span<const v1::ItemPicture> pictures,
                      const std::string& plant);

}  // namespace capstock
