// Finds the columns of a stock file whose figures would be lost if they were passed over.
#pragma once

#include <string>
#include <vector>

#include "adapters/erp/history/column_profile.h"
#include "adapters/erp/position/stock_layout.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// InvalidArgument if `column` was taken for `role` and another of the `usable` columns would do as
// well. "On Hand (Main)" beside "On Hand (East)" may be a part of the stock, or all that counts.
// One in another unit or of another time only adds to the `notes`.
absl::Status CheckOnlyColumn(const Table& table, const Header& usable, int column,
                             absl::string_view role, std::vector<std::string>& notes);

// Whether a column holds numbers, and not only zeros.
bool HoldsFigures(const ColumnProfile& profile);

// The note for work orders beside an "On Order" that may include them; otherwise empty.
std::string NoteOnWorkOrders(const Table& table, const StockLayout& layout, int column,
                             const ColumnProfile& profile);

// The question to ask if an unused column seems to hold open orders or promises; otherwise empty.
std::string DoubtOfUnusedFigure(const Table& table, const StockLayout& layout, int column,
                                const ColumnProfile& profile, bool in_plant_file);

}  // namespace capstock
