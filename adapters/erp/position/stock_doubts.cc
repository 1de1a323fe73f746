#include "adapters/erp/position/stock_doubts.h"

#include <algorithm>

#include "adapters/erp/columns/column_meaning.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// Whether a header's remark is a unit or a time, and so no place.
bool RemarksOnUnitOrTime(absl::string_view header) {
  const absl::string_view remark = RemarkOf(header);
  return RemarksOnThePast(header) || NamesPacks(remark) ||
         Mentions(remark, words::stock::unit_or_time);
}

}  // namespace

absl::Status CheckOnlyColumn(const Table& table, int column, absl::string_view role,
                             std::vector<std::string>& notes) {
  const absl::string_view own = table.header()[column];
  if (RemarkOf(own).empty() || table.columns().IsNamed(role) || NamesBaseUnits(own) ||
      Mentions(RemarkOf(own), words::common::quantity))
    return absl::OkStatus();
  const auto is_alike = [own](absl::string_view header) {
    return header != own && Simplified(WithoutRemark(header)) == Simplified(WithoutRemark(own)) &&
           !MentionsStem(header, words::common::money) && !HasCurrencySign(header);
  };
  const int other = table.columns().FindIf(
      [&](absl::string_view header) { return is_alike(header) && !RemarksOnUnitOrTime(header); });
  if (other < 0 || RemarksOnUnitOrTime(own)) {
    if (const int unused = table.columns().FindIf(is_alike); unused >= 0) {
      notes.push_back(absl::StrCat(Quoted(own), " is counted, and ", Quoted(table.header()[unused]),
                                   " is not. If that is the one that counts, give ",
                                   table.Naming(role, unused), "."));
    }
    return absl::OkStatus();
  }
  return Invalid(table.Where(table.header()), ": both ", Quoted(own), " and ",
                 Quoted(table.header()[other]), " may be ", role,
                 "; to count both, export a row for each, or else name the one that counts: ",
                 table.Naming(role, column));
}

bool HoldsFigures(const ColumnProfile& profile) {
  return profile.IsNumbers() && std::ranges::any_of(profile.values(), [](const auto& entry) {
           return entry.first.find_first_of("123456789") != std::string::npos;
         });
}

std::string NoteOnWorkOrders(const Table& table, const StockLayout& layout, int column,
                             const ColumnProfile& profile) {
  const absl::string_view header = table.header()[column];
  if (layout.MissedRole(header) != "in_production" || !HoldsFigures(profile) ||
      table.columns().IsNamed("on_order"))
    return "";
  return absl::StrCat(Quoted(header),
                      " is taken to be a part of what is on order. If it is to be added, give ",
                      table.Naming("in_production", column), ".");
}

std::string DoubtOfUnusedFigure(const Table& table, const StockLayout& layout, int column,
                                const ColumnProfile& profile) {
  const absl::string_view header = table.header()[column];
  constexpr Words kUnusable =
      words::common::unusable | words::stock::set_aside | words::stock::in_inspection;
  const Header& columns = table.columns();
  if (HoldsFigures(profile) && Mentions(header, kUnusable) && !Mentions(header, "transit") &&
      MentionsOnly(header, kUnusable | words::stock::fillers | words::common::quantity | "on") &&
      !columns.IsOneOf(layout.on_hand, words::stock::free_only) &&
      !columns.IsNamed("serviceable")) {
    return absl::StrCat(table.Where(table.header(), column), ": this may be a part of ",
                        Quoted(columns.Text(layout.on_hand)), " that cannot be sold",
                        "\n  if it is: ", table.Naming("unusable", column),
                        "\n  if it is apart from that, and due once it is released: ",
                        table.Naming("in_inspection", column), "\n  if it makes no difference: ",
                        table.settings().Listed("ignore_columns", header));
  }
  const absl::string_view role = layout.MissedRole(header);
  // Documents have long numbers, which a stock that is kept for one order has beside it.
  const bool of_documents = profile.IsSerialNumbers() &&
                            !MentionsStem(header, words::common::quantity) &&
                            !Mentions(header, words::stock::open);
  if (role.empty() || !HoldsFigures(profile) || of_documents || role == "in_production") return "";
  return absl::StrCat(
      table.Where(table.header(), column), ": this may hold open orders or promises",
      "\n  to count it, give its role, which is on_order, in_production or committed: ",
      table.Naming(role, column), "\n  if it is counted already, or makes no difference: ",
      table.settings().Listed("ignore_columns", header));
}

// Several plants are never summed unasked, nor an item's rows that differ in something that is not
// known to be harmless.
std::string DoubtOfMixedStock(const Table& table, int column, const ColumnProfile& profile,
                              bool has_batches, bool has_shelves) {
  const absl::string_view header = table.header()[column];
  if (profile.values().size() < 2) return "";
  if (Mentions(header, words::common::site)) return AskWhichPlant(table, column, profile);
  bool mixes = false;
  if (TicksSomeRows(header, profile) && has_shelves) {
    mixes = !Mentions(header, words::common::harmless_flags | words::common::active_flags) &&
            !NamesFlag(header, words::stock::usable_flags | words::stock::unusable_flags |
                                   words::stock::blocked_flags);
  } else if (profile.FollowsItem()) {
    return "";
  } else if (profile.IsDates()) {
    // One date for each shelf describes it. Several are snapshots of it.
    mixes = !profile.FollowsKind() && !has_batches;
  } else if (!IsHarmless(table, column, profile) && !IsIncidental(table, column, profile)) {
    mixes = SaysKind(header) || (profile.IsFew() && !profile.IsNumbers());
  }
  return mixes ? AskWhichRows(table, column, "may mix stock that should not be summed", profile)
               : "";
}

std::string DoubtOfRepeatedStock(const Table& table, int on_hand,
                                 const std::map<std::string, Shelves>& items,
                                 std::span<const std::pair<int, ColumnProfile>> unused) {
  const std::string* repeating = nullptr;
  int count = 0;
  for (const auto& [code, own] : items) {
    if (!own.shelves.alike) return "";
    // A row for each serial number has 1.
    if (own.shelves.Repeats() && own.shelves.first > 1) repeating = &code, ++count;
  }
  const auto other = std::ranges::find_if(unused, [&table](const auto& entry) {
    return HoldsFigures(entry.second) && !entry.second.FollowsItem() &&
           Mentions(table.header()[entry.first], words::common::quantity);
  });
  // Two pallets of one size may be chance, but not for several items.
  constexpr int kBeyondChance = 3;
  if (repeating == nullptr || table.columns().IsNamed("serviceable") ||
      (other == unused.end() && count < kBeyondChance))
    return "";
  return absl::StrCat(table.Where(table.header(), on_hand), ": every row of ", Quoted(*repeating),
                      " has the same figure, which may be the item's total",
                      other == unused.end()
                          ? "\n  if it is: export each row's own quantity, or one row for each item"
                          : "\n  if each row's own quantity is in the other column: " +
                                table.Naming("serviceable", other->first),
                      "\n  if the rows are to be summed: ", table.Naming("serviceable", on_hand));
}

}  // namespace capstock
