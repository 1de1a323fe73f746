// Converts a list's quantities to the unit of the stock.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/erp/columns/column_profile.h"
#include "adapters/files/tables/questions.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// A size comes from the first of: a column such as "Units per case" beside "Qty (cases)", the
// setting `units`, a column of conversion factors, and the same quantity in both units.
class RowUnits {
 public:
  // What a row's unit is where nothing converts it. Orders and prices are often in a supplier's
  // boxes, so any unit of theirs but a plain one is asked about.
  enum class Usual : uint8_t { kOfTheStock, kOfTheTrade };

  // `quantities` are the columns to convert, and may hold -1. `table` must outlive this.
  RowUnits(const Table& table, std::span<const int> quantities, Usual usual,
           const Words& headers = words::history::unit);

  // InvalidArgument if `column` may hold money, or packs of unknown size. Ignores -1.
  absl::Status Check(int column, absl::string_view role) const;
  // The stock's units in one of what `column` counts.
  absl::StatusOr<double> At(const Row& row, int column, DecimalMark mark) const;
  // Takes note of a row that counts. InvalidArgument if its item has another unit on an earlier
  // one, and nothing converts them.
  absl::Status Add(const Row& row, absl::string_view item, double units);
  void AddQuestions(Questions& questions) const;

  // Whether a size for each row converts `column`.
  bool Converts(int column) const;
  // Such as: "Qty (cases)" times "Units per case".
  std::string Description(int column) const;
  // Those that it reads, some of which may be -1, and those of them that hold numbers.
  std::vector<int> Columns() const { return {sizes_, in_base_, in_own_, unit_, stock_unit_}; }
  std::vector<int> NumberColumns() const { return {sizes_, in_base_, in_own_}; }

 private:
  void FindPackSizes(std::span<const int> quantities);
  // Nothing if the setting `units` does not have the row's unit.
  std::optional<double> SizeBySetting(const Row& row) const;

  const Table& table_;
  Usual usual_;
  int unit_ = -1;
  int stock_unit_ = -1;
  int sizes_ = -1;
  int in_base_ = -1;  // With `in_own_`, one quantity in the stock's unit and in the row's.
  int in_own_ = -1;
  std::vector<int> converted_;
  bool all_in_base_ = true;
  ColumnProfile unknown_;
  std::map<std::string, std::string, std::less<>> first_units_;  // By item.
};

}  // namespace capstock
