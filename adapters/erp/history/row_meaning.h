// Tells from a history's types, statuses and locations what each row is.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "adapters/erp/history/history.h"
#include "adapters/erp/history/history_layout.h"
#include "adapters/files/tables/row_filter.h"
#include "adapters/files/tables/table.h"

namespace capstock {

// What a movement type is known to be, in any system.
std::optional<Effect> KnownEffect(absl::string_view type);

class RowMeaning {
 public:
  // The arguments must outlive this. Every column that `only` names must be there.
  RowMeaning(const Table& table, const HistoryLayout& layout, const v1::HistorySource& settings);

  struct Verdict {
    std::optional<Effect> effect;  // Nothing where the quantity's sign or column is to say.
    std::string reason;            // With Effect::kOther, such as: with status "Cancelled".
    bool unknown_type = false;
    bool by_pattern = false;  // Whether a setting such as Return* gave the effect.
    // In a ledger: whether the unusual sign undoes the effect, and does not make a return of a
    // sale.
    bool sign_reverses = false;
    int production_use =
        0;  // Of a row left out: 1 if production used it, and -1 if that is undone.
  };
  // Takes the rows in their order.
  Verdict Of(const Row& row);

  // The settings, as key and value, that no row so far has matched.
  std::vector<std::pair<std::string, std::string>> Unmatched() const;

 private:
  enum class Place : uint8_t { kOwn, kCustomer, kProduction, kElsewhere };

  Verdict OfType(const Row& row);
  Verdict OfProductionUse(int sign, Verdict otherwise) const;
  Verdict WithDocument(const Row& row, Verdict verdict) const;
  bool IsFiltered(int column) const { return filter_.ChoosesBy(column); }
  // Whether the plant's settings, or else the `usual` words, say that a status rules its row out.
  bool RulesOut(const Row& row, int column, bool usual) const;
  std::string WhyVoid(const Row& row) const;
  Verdict OfMove(const Row& row);
  std::string WhyNotCounted(const Row& row);
  Place PlaceOf(absl::string_view location);

  const Table& table_;
  const HistoryLayout& layout_;
  const v1::HistorySource& settings_;
  RowFilter filter_{table_.columns(), settings_.only()};
  // Besides the layout's status: other statuses and ignored columns, and flags such as "Voided".
  std::vector<int> statuses_, ignored_, void_flags_;
  int docstatus_ = -1;  // ERPNext's: 0 is a draft, 1 is submitted and 2 is cancelled.
  absl::flat_hash_map<std::string, Verdict> types_;
  absl::flat_hash_map<std::string, Place> places_;
  std::set<std::string> matched_;
  std::string cancelled_order_;
};

}  // namespace capstock
