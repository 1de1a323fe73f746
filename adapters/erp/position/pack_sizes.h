// Converts quantities that are counted in packs, by a column such as "Units per case".
#pragma once

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/tables/table.h"

namespace capstock {

class PackSizes {
 public:
  // For those of `columns` whose header names a pack, as "On Hand (cases)" does. `table` must
  // outlive this.
  static PackSizes ByHeaders(const Table& table, std::span<const int> columns);
  // The same, but if each row says how many base units its own unit holds, as an order's line in
  // Business Central does, then for all of `columns` that are not in base units.
  static PackSizes OfOrderLines(const Table& table, std::span<const int> columns);

  // InvalidArgument if `column` may hold money, or packs of unknown size. Ignores -1.
  absl::Status Check(int column, absl::string_view role) const;
  // The units in one of what `column` counts.
  absl::StatusOr<double> At(const Row& row, int column, DecimalMark mark) const;
  bool Converts(int column) const;
  // Such as: "Qty (cases)" times "Units per case".
  std::string Description(int column) const;
  // That of the sizes; -1 if nothing is converted.
  int column() const { return in_packs_.empty() ? -1 : sizes_; }

 private:
  PackSizes(const Table& table, absl::string_view usual);

  const Table* table_;
  int sizes_;
  std::vector<int> in_packs_;
};

}  // namespace capstock
