// Accounts for the columns of a history that its layout does not use.
#pragma once

#include <string>
#include <vector>

#include "adapters/erp/columns/column_profile.h"
#include "adapters/erp/history/history_layout.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// A column that could change what the rows mean.
struct Doubt {
  enum class About : uint8_t {
    kKind,          // It may tell demand from receipts, transfers or cancellations.
    kMovementType,  // It does, and these values are not known.
    kPlace,         // It may mix the rows of several plants or stores.
    kUnit,
    kQuantity,      // It may be the quantity, or the returns.
    kMoney,         // It was taken for the quantity, and may be money.
    kReturnsMoney,  // The same, for the returns.
    kAllReturns,    // It was taken for demand, and the column `role` makes each row a return.
    kItem,          // It may be the item, where headings were taken for that.
    kHalfLayout,    // It belongs to a layout that needs `role` too.
    kNotTheItem,    // It was taken for the item, and may number documents.
    kOpenOrders,    // It shows that the rows are orders, which may not have been shipped.
    kDateOrder,     // These three are about the whole file, and have a `question`.
    kDecimalMark,
    kSigns,
  };

  // A line for the column, then one for each value, with its rows and their total quantity.
  std::string Evidence() const;
  // A line for each setting that would settle it: in a plant file, or else as flags.
  std::string Remedies(bool in_plant_file) const;
  // The same as flags, with each of the values filled in, and with what each choice means.
  struct Choice {
    std::string meaning;
    std::vector<std::string> flags;
  };
  std::vector<Choice> Choices() const;
  // Whether one of `values` is the pattern *, with which `only` would count every row.
  bool HasCatchAll() const;

  About about = About::kKind;
  std::string header;
  std::vector<std::pair<std::string, ColumnProfile::Tally>> values;  // The most frequent first.
  bool has_more_values = false;
  bool by_series = false;  // Whether `values` are patterns, such as PO-*.
  std::string role;
  std::vector<std::string> others;  // The columns that may be the item instead.
  std::string question;             // The whole message, for a doubt that is not about a column.
};

class DoubtFinder {
 public:
  // `settled` are columns that settings have dealt with. The others must outlive this.
  DoubtFinder(const Table& table, const HistoryLayout& layout, std::span<const int> settled,
              const StatusMeanings& statuses);

  // A row that counts, with its quantity as written.
  void Add(const Row& row, absl::string_view item, double units);
  // A row whose movement type is not known.
  void AddUnknownType(const Row& row, double units);

  std::optional<Doubt> UnknownTypes() const;
  // Those besides.
  std::vector<Doubt> Doubts() const;
  // Such as: Summed over 2 values of "Warehouse".
  std::vector<std::string> Notes() const;

 private:
  bool AllAreDone(int column, const ColumnProfile& profile) const;
  std::optional<Doubt::About> Judge(int column, const ColumnProfile& profile) const;
  std::optional<Doubt::About> JudgeNumbers(int column, const ColumnProfile& profile) const;
  // The column that shows every row to be a return, or -1.
  int SignOfAllReturns() const;
  std::optional<Doubt> DoubtOfItem() const;
  Doubt DoubtOf(Doubt::About about, int column, const ColumnProfile& profile) const;

  const Table& table_;
  const HistoryLayout& layout_;
  const StatusMeanings& statuses_;
  std::vector<std::pair<int, ColumnProfile>> profiles_;
  ColumnProfile unknown_types_;
  ColumnProfile demand_, returns_;  // Where each has a column.
  // Under a header that may not be the item's: each code's first date, as hashes.
  bool item_is_vague_;
  absl::flat_hash_map<size_t, size_t> first_dates_;
  int64_t rows_ = 0;
  int64_t rows_on_later_dates_ = 0;
  bool several_dates_ = false;
  bool half_settled_;
  bool fractions_ = false;
  bool negatives_ = false;
};

}  // namespace capstock
