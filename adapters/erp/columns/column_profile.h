// What a column of a table holds, over the rows that would count.
#pragma once

#include <algorithm>
#include <map>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"

namespace capstock {

// Whether a word, as Simplified gives it, is known for a row of a history that is not demand.
bool IsWordForAnotherKind(absl::string_view word);

// Its memory is bounded, and a column of many values soon costs next to nothing.
class ColumnProfile {
 public:
  // A column of more values than this is not a list of kinds.
  static constexpr size_t kFew = 20;

  struct Tally {
    void Add(double of_row) {
      ++rows;
      units += of_row;
    }

    int64_t rows = 0;
    double units = 0;
  };
  using Tallies = std::map<std::string, Tally, std::less<>>;

  // `item` and `kind` stand for the row's item and its movement type, if it has one.
  void Add(absl::string_view cell, double units, size_t item, size_t kind);

  // The first values seen, and all of them if there are few.
  const Tallies& values() const { return values_; }
  bool IsFew() const { return !many_; }
  // The same for the series that the cells belong to, over rows with a quantity above 0: PO-* for
  // PO-17, and */WZ/* for 2025/WZ/17.
  const Tallies& series() const { return series_; }
  // The same for what marks another kind of row: Return* for a first word, *-* for a negative
  // number, and * for the rest. It is empty unless some item has rows both with and without a mark,
  // since a product may be a "Return spring".
  Tallies Marks() const { return marks_by_item_.holds ? Tallies() : marks_; }
  int64_t rows() const { return rows_; }
  bool HasBlanks() const { return blanks_ > 0; }

  // Whether each item, or each kind of row, has one value however many rows it has.
  bool FollowsItem() const { return by_item_.holds; }
  bool FollowsKind() const { return by_kind_.holds; }
  // The rows whose item has an earlier one.
  int64_t repeats() const { return by_item_.repeats; }

  // Each is of the cells that are not blank.
  bool IsNumbers() const { return numbers_; }
  bool IsWholeNumbers() const { return numbers_ && whole_; }
  // Whether they are numbers with fractions or with a currency's sign.
  bool LooksLikeMoney() const { return numbers_ && (!whole_ || currency_); }
  // Whether, beside quantities above 0, some are zero or blank and some are not.
  bool HasZerosAndMore() const { return has_zero_ && has_nonzero_; }
  bool HasNonZeros() const { return has_nonzero_; }
  // Whether they rise from row to row, and mostly by one.
  bool CountsRows() const {
    return rising_ && steps_of_one_ >= 4 && 2 * steps_of_one_ > std::min(rows_, kRowsForShape);
  }
  bool IsDates() const { return dates_; }
  bool HasDigitsThroughout() const { return digits_; }
  // Whether they are numbers of about one length, of four digits or more.
  bool IsSerialNumbers() const {
    return IsWholeNumbers() && shortest_ >= 4 && longest_ <= shortest_ + 1;
  }
  bool RepeatsTheQuantity() const { return numbers_ && repeats_quantity_; }

 private:
  // The shape of a column's cells shows in its first rows.
  static constexpr int64_t kRowsForShape = 5000;

  struct Dependence {
    void Add(size_t key, size_t value);

    absl::flat_hash_map<size_t, size_t> values;
    bool holds = true;
    int64_t repeats = 0;
  };

  void AddMark(absl::string_view cell, double units, size_t item);
  void AddShape(absl::string_view cell, double units);

  Tallies values_;
  Tallies series_;
  Tallies marks_;
  Dependence marks_by_item_;
  Dependence by_item_;
  Dependence by_kind_;
  int64_t rows_ = 0;
  int64_t blanks_ = 0;
  int64_t steps_of_one_ = 0;
  double previous_ = -1;
  bool rising_ = true;
  size_t shortest_ = SIZE_MAX;
  size_t longest_ = 0;
  bool many_ = false;
  bool numbers_ = true;
  bool whole_ = true;
  bool has_zero_ = false;
  bool has_nonzero_ = false;
  bool currency_ = false;
  bool dates_ = true;
  bool digits_ = true;
  bool repeats_quantity_ = true;
};

}  // namespace capstock
