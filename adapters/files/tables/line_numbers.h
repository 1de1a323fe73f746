// Tells SAP's "Item", which numbers the lines of a document, from an item's code.
#pragma once

#include "adapters/files/tables/table.h"

namespace capstock {

// The column that is headed like an item's code but holds line numbers, where another column has
// the code. -1 if there is none. It reads the first rows, and only if there are two such columns.
int FindLineNumbers(const Table& table);

}  // namespace capstock
