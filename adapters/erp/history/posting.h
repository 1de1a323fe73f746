// Posts the quantities of a history's rows to a ledger, as demand or as returns.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "adapters/erp/columns/column_profile.h"
#include "adapters/erp/history/history_table.h"
#include "adapters/erp/history/ledger.h"
#include "adapters/erp/history/row_meaning.h"

namespace capstock {

// FailedPrecondition is for a fault of the whole file, and InvalidArgument for one of an item.
class Posting {
 public:
  // The arguments must outlive this.
  Posting(const HistoryTable& history, const HistoryRequest& request, Ledger& ledger);

  // Comes first, for a table with a column per period.
  absl::Status ReadPeriodsOfColumns();
  absl::Status Post(const Row& row, const RowMeaning::Verdict& verdict, Ledger::Account& account);
  // For a table with a column per item: one of its cells.
  absl::Status PostCell(const Row& row, int column, Ledger::Account& account);
  absl::StatusOr<int64_t> PeriodAt(const Row& row, int column);

  // InvalidArgument if the signs of all the quantities suggest that they mean something else.
  absl::Status CheckSigns() const;
  // The units that the settings convert and that no row had.
  std::vector<std::string> UnitsNotSeen() const;
  int64_t rows() const { return used_; }
  int64_t returned_rows() const { return returned_rows_; }  // By their type or locations.
  int64_t blanks() const { return blanks_; }

 private:
  struct UnitOfMeasure {
    double size = 1;
    bool seen = false;
  };

  absl::string_view SignOfALedger() const;
  absl::StatusOr<double> UnitSize(const Row& row, Ledger::Account& account);
  absl::StatusOr<std::optional<double>> QuantityAt(const Row& row, int column, double unit) const;
  void AddDemand(Ledger::Account& account, int64_t period, double quantity);
  void PostSigned(int64_t period, std::optional<double> quantity, Ledger::Account& account);
  void PostFromLedger(const RowMeaning::Verdict& verdict, int64_t period, double quantity,
                      Ledger::Account& account);
  absl::Status PostDirected(const Row& row, Effect effect, int64_t period, double quantity,
                            Ledger::Account& account);

  const HistoryRequest& request_;
  const Table& table_;
  const HistoryLayout& layout_;
  const Table::Conventions& conventions_;
  Ledger& ledger_;
  std::map<std::string, UnitOfMeasure> unit_sizes_;
  std::vector<int64_t> column_periods_;
  std::string last_date_text_;
  std::optional<Date> last_date_;
  std::array<double, kEffectNames.size()> signs_{};
  ColumnProfile::Tally positive_, negative_;  // Of the quantities whose sign says what they are.
  int64_t used_ = 0;
  int64_t returned_rows_ = 0;
  int64_t blanks_ = 0;
};

}  // namespace capstock
