// Tells SAP's "Item", which numbers the lines of a document, from an item's code.
#pragma once

#include <string>
#include <vector>

#include "adapters/files/tables/table.h"

namespace capstock {

// The column that is headed like an item's code but holds line numbers, where another column has
// the code and a third the document. -1 if there is none. It reads the first rows, and only if
// there are such columns.
int FindLineNumbers(const Table& table);

// The note that says so, if such a column was set aside.
std::vector<std::string> NotesOnLineNumbers(const Table& table);

}  // namespace capstock
