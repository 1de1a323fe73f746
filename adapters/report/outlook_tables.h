// The outlook and a what-if, as tables for people and for a workbook.
#pragma once

#include <string>
#include <vector>

#include "adapters/files/tables/sheet.h"
#include "capstock/v1/orders.pb.h"

namespace capstock {

using OutlookMonths = google::protobuf::RepeatedPtrField<v1::OutlookMonth>;

// A row for each month, and a column for each field.
Sheet OutlookSheet(const OutlookMonths& months);

// Both have a header first, and leave out the figures that are 0 throughout.
std::vector<std::vector<std::string>> OutlookRows(const OutlookMonths& months);
// A row for each figure: today, with the changes, and the difference.
std::vector<std::vector<std::string>> WhatIfRows(const v1::WhatIf& comparison);

// Each of these has a header first too.
std::vector<std::vector<std::string>> BalanceRows(const v1::OutlookYear& year);
std::vector<std::vector<std::string>> ChangedItemRows(const v1::WhatIf& comparison);
std::vector<std::vector<std::string>> ChangedResourceRows(const v1::WhatIf& comparison);
std::vector<std::vector<std::string>> LimitRows(const v1::OrderList& list);

}  // namespace capstock
