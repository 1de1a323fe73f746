// What the header and the cells of a column that has no role say about whether it can matter.
#pragma once

#include <string>

#include "adapters/erp/columns/column_profile.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// Whether a header, such as "Movement" or "Doc. type", says that its column tells kinds of rows.
bool SaysKind(absl::string_view header);
// Whether at least 1% of the rows are marked, and 1% are not: by a memo that starts with "Received"
// or "VOID", or by an amount that is negative on credit notes whose quantity is not.
bool HasMarks(const ColumnProfile& profile);
// Whether a column holds row or line numbers, postcodes, regions, phones, taxes or ways to pay.
// They say nothing about what a row is, whatever signs, series or words such as "Transfer" they
// have.
bool IsIncidental(const Table& table, int column, const ColumnProfile& profile);
// Whether a column is known to change nothing, as a customer, a price or a description does.
bool IsHarmless(const Table& table, int column, const ColumnProfile& profile);
// Whether a column is a flag that is ticked on some rows and not on others.
bool TicksSomeRows(absl::string_view header, const ColumnProfile& profile);

// The place of a column, what is suspected of it, and a line for each of its values.
std::string Evidence(const Table& table, int column, absl::string_view suspicion,
                     const ColumnProfile& profile);
// The same, followed by the settings that choose rows by the column, or pass over it.
std::string AskWhichRows(const Table& table, int column, absl::string_view suspicion,
                         const ColumnProfile& profile);

// Likewise for a column of plants, which has two values or more.
std::string AskWhichPlant(const Table& table, int column, const ColumnProfile& profile);

}  // namespace capstock
