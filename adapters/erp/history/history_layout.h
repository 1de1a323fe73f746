// Recognises from its header what kind of export a history is.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "adapters/files/cells/words.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// What a row does to an item's history.
enum class Effect : uint8_t { kDemand, kDemandReversal, kReturn, kReturnReversal, kOther };
inline constexpr std::array<absl::string_view, 5> kEffectNames = {
    "demand", "demand_reversal", "return", "return_reversal", "other"};

// The text of the period that a header such as "Jan 2025" or "Jan 2025 (Qty)" gives the units of.
absl::string_view PeriodOfHeader(absl::string_view header);

// Columns are numbered from 0, and -1 is one that the export does not have.
struct HistoryLayout {
  enum class Kind : uint8_t {
    kSigned,         // A quantity whose sign says what it is.
    kTwoColumns,     // Demand and returns side by side.
    kMovementType,   // As in SAP's material documents.
    kLocations,      // As in Odoo's stock moves.
    kPeriodColumns,  // A row per item, and a column of demand per period.
    kItemColumns,    // A row per period, and a column of demand per item.
  };

  // What the rows show of columns whose header, such as "Type" or "State", could mean anything.
  struct Hints {
    int movement_type = -1;
    int status = -1;
  };

  // None of the columns `ignored` gets a role, except a status.
  static HistoryLayout Of(const Header& header, const Row& row, const Hints& hints,
                          std::span<const int> ignored = {});

  // The layout with a column per item, if the header could be that of one. Only the rows can show
  // it.
  static std::optional<HistoryLayout> WithItemColumns(const Header& header, const Row& row,
                                                      std::span<const int> ignored = {});

  // The roles that settings may name a column for.
  static std::vector<Role> Roles();

  // Those of item, date and quantity that it needs and has no column for.
  std::vector<std::string> Lacking() const;
  // Whether something besides the quantity says what a row is.
  bool IsDirected() const { return kind == Kind::kMovementType || kind == Kind::kLocations; }
  std::vector<int> NumberColumns() const;
  std::vector<int> AllColumns() const;
  // Each role of Roles() that has a column.
  std::vector<std::pair<std::string, int>> ByRole() const;
  // Such as: item from "SKU", date from "Day", quantity from "Qty".
  std::string Description(const Row& header) const;

  Kind kind = Kind::kSigned;
  int item = -1;  // Without one, each item is a heading over its rows.
  int date = -1;
  int year = -1;  // Where the date is only a week or a month.
  int quantity = -1;
  int demand = -1;
  int returns = -1;
  int unit = -1;  // That of the quantity.
  int movement_type = -1;
  int source = -1;
  int destination = -1;
  int status = -1;
  int inflow = -1;
  int base_unit = -1;  // The item's own, where the quantity may be in another.
  int cancelled_on = -1;
  int order = -1;
  int order_status = -1;
  int document_type = -1;  // In a ledger, where it tells an undone sale from a return.
  std::vector<int> periods;
  std::vector<int> items;

  absl::string_view system;    // The ERP, if the headers show one.
  std::vector<int> explained;  // Columns that need no reading in such a file.
  bool is_ledger = false;      // Whether what leaves is negative.
  bool counts_weeks = false;   // Whether 202601 is a week, and not a month.
  bool may_be_money = false;   // Whether the quantity has a header such as "Sales".
  // A column that shows the file to need a role that no column has.
  int half_of_layout = -1;
  absl::string_view missing_role;
};

}  // namespace capstock
