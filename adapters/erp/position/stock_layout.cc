#include "adapters/erp/position/stock_layout.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "adapters/erp/columns/column_meaning.h"
#include "adapters/erp/position/states_file.h"
#include "adapters/files/cells/dates.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// Whether `cell` is one of the `usual` words and no more, as "In inspection" and "WH/Quality
// Control" are. Words of `beside` may stand with it too.
bool SaysJust(absl::string_view cell, const Words& usual, const Words& beside = {}) {
  for (const absl::string_view part : absl::StrSplit(cell, '/')) {
    std::vector<std::string> own = WordsOf(part);
    std::erase_if(own, [&beside](const std::string& word) {
      return IsAmong(word, words::stock::fillers) || IsAmong(word, beside);
    });
    if (IsAmong(absl::StrJoin(own, ""), usual) ||
        (!own.empty() && std::ranges::all_of(own, [&usual](const std::string& word) {
          return IsAmong(word, usual);
        })))
      return true;
  }
  return false;
}

// "Lot No" does, and "Lot Size" does not.
bool NamesLots(absl::string_view header) {
  return Mentions(header, words::stock::lots) &&
         MentionsOnly(header, words::stock::lots | words::common::numbered);
}

// Whether a word may be in the header of a lot's expiry. "Certificate" and "Quote" may not.
bool FitsAnExpiry(absl::string_view word) {
  if (IsAmong(word, words::stock::of_an_expiry)) return true;
  for (const absl::string_view prefix : words::stock::expiry_prefixes.All())
    absl::ConsumePrefix(&word, prefix);
  return std::ranges::any_of(
      (words::stock::expires | words::stock::best_before).All(),
      [word](absl::string_view stem) { return stem.size() > 3 && absl::StartsWith(word, stem); });
}

// Whether a header such as "Lot Expiry Date" or "Haltbar bis" names the day on which a lot expires.
bool NamesAnExpiryDate(absl::string_view header) {
  const bool of_lot = (NamesDates(header) || Mentions(header, words::stock::until)) &&
                      MentionsStem(header, words::stock::expires);
  return (of_lot || MentionsStem(header, words::stock::best_before)) &&
         std::ranges::all_of(WordsOf(WithoutRemark(header)), FitsAnExpiry) &&
         !MentionsStem(header, words::stock::shelf_life);
}

int FindExpiry(const Header& header) {
  int column = header.Find("expiry", words::stock::expiry);
  if (column < 0) column = header.FindIf(NamesAnExpiryDate);
  // Odoo's day on which a lot is to leave the stock.
  if (column < 0) column = header.Find("", "removaldate");
  // In a list of items, these are said of a price or of the item.
  if (column < 0 && header.FindIf(NamesLots) >= 0)
    column = header.Find("", words::stock::valid_until);
  return column;
}

// Beside "On Hand (ea)" or "Stock (today)", one in cases or of last month is not the stock.
int FindOnHand(const Header& header) {
  const auto is_plain = [](absl::string_view text) {
    return !RemarksOnThePast(text) && !NamesPacks(RemarkOf(text));
  };
  const int column =
      header.FindQuantity("serviceable", words::stock::on_hand | words::history::plain_quantity);
  if (header.IsNamed("serviceable") || is_plain(header.Text(column))) return column;
  const std::string stem = Simplified(WithoutRemark(header.Text(column)));
  const int other = header.FindIf([&](absl::string_view text) {
    return is_plain(text) && Simplified(WithoutRemark(text)) == stem &&
           MentionsOnly(RemarkOf(text), words::stock::plain_remarks);
  });
  return other >= 0 ? other : column;
}

// Whether a column has only dates or words, and some. A cell such as "12 pcs" is neither.
bool HoldsDatesOrWords(const Table& table, int column) {
  bool some = false;
  bool only = true;
  // A row that cannot be read is for the table's reader to report.
  table
      .ForEachRow([&](const Row& row) {
        const absl::string_view cell = row[column];
        if (cell.empty() || cell == "-" || cell == "0") return absl::OkStatus();
        const bool may_be_date = cell.size() == 8 || !ParseNumber(cell, DecimalMark::kPoint);
        some = true;
        only = std::ranges::none_of(cell, absl::ascii_isdigit) ||
               (may_be_date &&
                (ParseDate(cell, DateOrder::kDayFirst) || ParseDate(cell, DateOrder::kMonthFirst)));
        return only ? absl::OkStatus() : Enough();
      })
      .IgnoreError();
  return some && only;
}

// The row's first cell among `columns` that mentions one of the `usual` words; empty if none does.
absl::string_view CellWith(const Row& row, std::span<const int> columns, const Words& usual) {
  for (const int column : columns) {
    if (Mentions(row[column], usual)) return row[column];
  }
  return "";
}

// What a location or a status says of its stock. kDue stands for any goods in inspection.
Standing OfShelf(absl::string_view header, absl::string_view cell, bool is_location) {
  if (IsAmong(cell, words::stock::harmless_holds)) return Standing::kCounts;
  const bool has_verdict = Mentions(cell, words::stock::cleared);
  const bool denied = Mentions(cell, words::common::negations | words::stock::not_yet);
  if (has_verdict && denied &&
      MentionsOnly(cell, words::stock::cleared | words::common::negations | words::stock::not_yet |
                             words::stock::fillers | "to"))
    return Standing::kLeftOut;
  if (Mentions(cell, words::common::unusable)) {
    if (!has_verdict || denied) return Standing::kLeftOut;
    // "QC passed" is free, but "Quarantine - released" may be either.
    const bool only_checked = std::ranges::all_of(WordsOf(cell), [](const std::string& word) {
      return !words::common::unusable.Has(word) || words::stock::checks.Has(word);
    });
    return only_checked ? Standing::kCounts : Standing::kUnknown;
  }
  if (SaysJust(cell, words::stock::set_aside, words::stock::places)) return Standing::kLeftOut;
  if (SaysJust(cell, words::stock::in_inspection, words::stock::places)) return Standing::kDue;
  // A consignment's location goes on with the name of whoever has or owns it.
  const bool of_others = (is_location && absl::StartsWithIgnoreCase(cell, "consignment")) ||
                         (SaysJust(cell, words::stock::also_of_an_item) &&
                          (is_location || Mentions(header, words::stock::about_stock)));
  return of_others ? Standing::kLeftOut : Standing::kCounts;
}

// Whether a header names the status or the type of the stock, and not of its item.
bool NamesStockStatus(absl::string_view header) {
  return !Mentions(header, words::common::item) &&
         (Mentions(header, words::common::status | words::stock::status) ||
          (Mentions(header, words::common::type) && Mentions(header, words::stock::about_stock)));
}

Standing OfStockStatus(absl::string_view header, absl::string_view cell) {
  const Standing standing = OfShelf(header, cell, /*is_location=*/false);
  const bool known =
      MentionsOnly(cell, words::stock::usable | words::stock::cleared |
                             words::stock::also_of_an_item | words::stock::in_inspection) ||
      IsAmong(cell, words::stock::harmless_holds);
  return standing == Standing::kCounts && !known ? Standing::kUnknown : standing;
}

// A number is a quantity, unless it is 1 or 0 under a header that `has_digits` for its ticks.
Judge OfStockFlag(Standing (*judge)(absl::string_view), bool has_digits) {
  return [judge, has_digits](absl::string_view cell) {
    const bool is_number = std::ranges::any_of(cell, absl::ascii_isdigit);
    return is_number && !(has_digits && IsExactly(cell, {"0", "1"})) ? Standing::kCounts
                                                                     : judge(cell);
  };
}

}  // namespace

bool RemarksOnThePast(absl::string_view header) {
  return Mentions(RemarkOf(header), words::stock::past);
}

StockLayout::StockLayout(const Header& header)
    : item(FindPolicyColumn(header)), on_hand(FindOnHand(header)), expiry(FindExpiry(header)) {
  Header present = header;
  for (int column = 0; column < header.size(); ++column) {
    if (RemarksOnThePast(header.Text(column))) present.Reserve(column);
  }
  cores = present.Find("returned", words::stock::cores);
  on_order = present.FindQuantity("on_order", words::stock::on_order);
  committed = present.FindQuantity("committed", words::stock::committed);
  // In Dynamics 365, "On order" is what customers have ordered.
  if (header.IsOneOf(on_order, "orderedintotal") && !header.IsNamed("committed"))
    committed = present.Find("", "onorder");
  // NetSuite calls an item's code its name.
  if (item < 0 && header.IsOneOf(on_hand, "locationonhand")) item = present.Find("", "name");
  // Beside a column of sales orders, Sage's "Committed" is the sum of all promises.
  const bool is_sum = header.IsOneOf(committed, "committed") &&
                      present.FindQuantities("", words::stock::committed).size() > 1;
  backordered = present.FindQuantity(
      "backordered", header.IsNamed("committed") || is_sum ? "" : words::stock::backordered);
  const bool of_erpnext = header.IsOneOf(on_hand, "actualqty");
  in_production = present.FindQuantity(
      "in_production",
      on_order >= 0 ? "" : words::stock::in_production | (of_erpnext ? "plannedqty" : ""));
  if (on_order < 0) on_order = present.FindQuantity("", words::stock::purchased);
  inspected = present.FindQuantity("in_inspection", header.IsOneOf(on_hand, words::stock::free_only)
                                                        ? words::stock::inspected
                                                        : Words());
  unusable = present.Find("unusable", {});
  if (on_order < 0) std::swap(on_order, in_production);
  if (committed < 0) std::swap(committed, backordered);
}

StockLayout StockLayout::Of(const Table& table, Header header) {
  for (;;) {
    StockLayout at(header);
    const std::array guessed = {at.on_order, at.in_production, at.committed, at.backordered};
    const auto mistaken = std::ranges::find_if(guessed, [&](int column) {
      return column >= 0 && header.RoleOf(column).empty() &&
             !header.IsOneOf(column, words::stock::sure_quantities) &&
             HoldsDatesOrWords(table, column);
    });
    if (mistaken == guessed.end()) return at;
    header.Reserve(*mistaken);
  }
}

absl::string_view StockLayout::MissedRole(absl::string_view header) const {
  if (RemarksOnThePast(header) || HasCurrencySign(header) || absl::StrContains(header, '%') ||
      IsAmong(header, words::stock::order_sizes))
    return "";
  const std::array cells = {header};
  if (in_production < 0 && !MentionsStem(header, words::common::money) &&
      Header({.cells = cells}, {}).FindQuantity("", words::stock::in_production) >= 0)
    return "in_production";
  if (!MentionsOnly(header, words::stock::orders | words::stock::promises | words::stock::open |
                                words::stock::supplies | words::stock::of_customers |
                                words::stock::of_a_figure))
    return "";
  const bool of_orders =
      Mentions(header, words::stock::orders) ||
      (Mentions(header, words::stock::supplies) && Mentions(header, words::stock::open));
  if (Mentions(header, words::stock::promises) ||
      (of_orders && Mentions(header, words::stock::of_customers)))
    return committed < 0 ? "committed" : "";
  return of_orders && on_order < 0 ? "on_order" : "";
}

void StockLayout::WatchLabels(const Row& header, std::span<const int> used, RowLabels& labels) {
  const bool has_shelves = std::ranges::any_of(header.cells, [](absl::string_view cell) {
    return Mentions(cell, words::common::store | words::stock::lots);
  });
  const bool has_lots = std::ranges::any_of(header.cells, NamesLots);
  const Words unusable_flags = words::stock::unusable_flags |
                               (has_shelves ? words::stock::blocked_flags : Words()) |
                               (has_lots ? "restricted" : "");
  for (int column = 0; column < std::ssize(header.cells); ++column) {
    if (std::ranges::count(used, column) > 0) continue;
    const absl::string_view text = header[column];
    const bool usable = NamesFlag(text, words::stock::usable_flags);
    const bool is_label = SaysKind(text) || MentionsOnly(text, words::stock::labels);
    if (usable || NamesFlag(text, unusable_flags)) {
      flags.push_back(column);
      labels.Watch(column, OfStockFlag(usable ? OutIfCleared : OutIfTicked,
                                       MentionsStem(text, words::stock::digit_flags)));
    } else if (NamesStockStatus(text) && (is_label || Mentions(text, words::stock::status))) {
      judged.push_back(column);
      labels.Watch(column, [text](absl::string_view cell) { return OfStockStatus(text, cell); });
    } else if (is_label || (Mentions(text, words::common::store) &&
                            !Mentions(text, words::measures::quantity))) {
      if (!is_label) locations.push_back(column);
      labels.Watch(
          column,
          [text, is_label](absl::string_view cell) { return OfShelf(text, cell, !is_label); },
          /*even_if_chosen=*/!is_label);
    }
  }
}

bool StockLayout::HasLocation(const Row& row) const {
  return std::ranges::any_of(locations, [&row](int column) { return !row[column].empty(); });
}

absl::string_view StockLayout::OthersLocation(const Row& row) const {
  if (const absl::string_view vendor = CellWith(row, locations, words::common::vendor);
      !vendor.empty())
    return vendor;
  const absl::string_view customer = CellWith(row, locations, words::common::customer);
  const bool on_own_shelf =
      Mentions(customer, words::common::returns) ||
      (absl::StrContains(customer, '/') && Mentions(customer, words::common::own_stock));
  return on_own_shelf ? "" : customer;
}

absl::string_view StockLayout::CoreLocation(const Row& row) const {
  return CellWith(row, locations, words::common::returns);
}

}  // namespace capstock
