// Accounts for the columns of a stock file that have no role.
#pragma once

#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "adapters/erp/columns/column_profile.h"
#include "adapters/erp/position/shelves.h"
#include "adapters/erp/position/stock_layout.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// InvalidArgument if `column` was taken for `role` and another column would do as
// well. "On Hand (Main)" beside "On Hand (East)" may be a part of the stock, or all that counts.
// One in another unit or of another time only adds to the `notes`.
absl::Status CheckOnlyColumn(const Table& table, int column, absl::string_view role,
                             std::vector<std::string>& notes);

// Whether a column holds numbers, and not only zeros.
bool HoldsFigures(const ColumnProfile& profile);

// The note for work orders beside an "On Order" that may include them; otherwise empty.
std::string NoteOnWorkOrders(const Table& table, const StockLayout& layout, int column,
                             const ColumnProfile& profile);

// The question to ask if an unused column seems to hold open orders, promises or stock that
// cannot be sold; otherwise empty.
std::string DoubtOfUnusedFigure(const Table& table, const StockLayout& layout, int column,
                                const ColumnProfile& profile);

// The same if a column may tell rows apart that should not be summed.
std::string DoubtOfMixedStock(const Table& table, int column, const ColumnProfile& profile,
                              bool has_batches, bool has_shelves);

// The same if each of an item's rows seems to repeat the item's whole stock.
std::string DoubtOfRepeatedStock(const Table& table, int on_hand,
                                 const std::map<std::string, Shelves>& items,
                                 std::span<const std::pair<int, ColumnProfile>> unused);

}  // namespace capstock
