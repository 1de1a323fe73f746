#include "adapters/erp/position/pack_sizes.h"

#include <algorithm>

#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"

namespace capstock {

PackSizes::PackSizes(const Table& table, absl::string_view usual)
    : table_(&table), sizes_(table.columns().FindQuantity("", usual)) {}

PackSizes PackSizes::ByHeaders(const Table& table, std::span<const int> columns) {
  PackSizes packs(table, "");
  for (const int column : columns) {
    // The size has to be that of the same pack, since an item has cases and pallets.
    for (std::string pack : WordsOf(RemarkOf(table.header()[column]))) {
      if (!NamesPacks(pack) || !table.columns().RoleOf(column).empty()) continue;
      if (pack.ends_with('s')) pack.resize(pack.size() - (pack.ends_with("xes") ? 2 : 1));
      const int sizes = table.columns().FindQuantity(
          "", absl::StrCat("per", pack, "qty pcsper", pack, " piecesper", pack, " eachper", pack,
                           " ", pack, "size ", pack, "pack"));
      if (sizes < 0 || (packs.sizes_ >= 0 && sizes != packs.sizes_)) continue;
      packs.sizes_ = sizes;
      packs.in_packs_.push_back(column);
    }
  }
  return packs;
}

PackSizes PackSizes::OfOrderLines(const Table& table, std::span<const int> columns) {
  PackSizes packs(table, "qtyperunitofmeasure qtyperuom mengeproeinheit");
  if (packs.sizes_ < 0) return ByHeaders(table, columns);
  for (const int column : columns) {
    if (column >= 0 && !NamesBaseUnits(table.header()[column])) packs.in_packs_.push_back(column);
  }
  return packs;
}

bool PackSizes::Converts(int column) const { return std::ranges::count(in_packs_, column) > 0; }

absl::Status PackSizes::Check(int column, absl::string_view role) const {
  RETURN_IF_ERROR(table_->CheckCountsUnits(column, role));
  return Converts(column) ? absl::OkStatus() : table_->CheckNotPacks(column, role);
}

absl::StatusOr<double> PackSizes::At(const Row& row, int column, DecimalMark mark) const {
  if (!Converts(column)) return 1;
  const std::optional<double> size = row.Number(sizes_, mark);
  if (size && *size > 0 && *size <= kMaxQuantity) return *size;
  return Invalid(table_->Where(row, sizes_), ": want the units in a pack, above 0, got ",
                 Quoted(row[sizes_]));
}

std::string PackSizes::Description(int column) const {
  const Row header = table_->header();
  return Quoted(header[column]) + (Converts(column) ? " times " + Quoted(header[sizes_]) : "");
}

}  // namespace capstock
