#include "adapters/erp/position/unused_figures.h"

#include <algorithm>

#include "adapters/erp/systems.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// Whether a header's remark is a unit or a time, and so no place.
bool RemarksOnUnitOrTime(absl::string_view header) {
  const absl::string_view remark = RemarkOf(header);
  return RemarksOnThePast(header) || NamesPacks(remark) ||
         Mentions(
             remark,
             "ea each eaches pc pcs pieces stk kg lb lbs tonnes litres liters today now current "
             "day days week weeks month months heute aktuell");
}

}  // namespace

absl::Status CheckOnlyColumn(const Table& table, const Header& usable, int column,
                             absl::string_view role, std::vector<std::string>& notes) {
  const absl::string_view own = table.header()[column];
  if (RemarkOf(own).empty() || table.columns().IsNamed(role) || NamesBaseUnits(own) ||
      Mentions(RemarkOf(own), topic::kQuantity))
    return absl::OkStatus();
  const auto is_alike = [own](absl::string_view header) {
    return header != own && Simplified(WithoutRemark(header)) == Simplified(WithoutRemark(own)) &&
           !MentionsStem(header, topic::kMoney) && !HasCurrencySign(header);
  };
  const int other = usable.FindIf(
      [&](absl::string_view header) { return is_alike(header) && !RemarksOnUnitOrTime(header); });
  if (other < 0 || RemarksOnUnitOrTime(own)) {
    if (const int unused = usable.FindIf(is_alike); unused >= 0) {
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
                                const ColumnProfile& profile, bool in_plant_file) {
  const absl::string_view header = table.header()[column];
  const absl::string_view role = layout.MissedRole(header);
  // Documents have long numbers, which a stock that is kept for one order has beside it.
  const bool of_documents = profile.IsSerialNumbers() && !MentionsStem(header, topic::kQuantity) &&
                            !Mentions(header, "open on in offen offene");
  if (role.empty() || !HoldsFigures(profile) || of_documents || role == "in_production") return "";
  return absl::StrCat(
      table.Where(table.header(), column), ": this may hold open orders or promises",
      "\n  to count it, give its role, which is on_order, in_production or committed: ",
      table.Naming(role, column), "\n  if it is counted already, or makes no difference: ",
      in_plant_file ? absl::StrCat("stock.ignore_columns: [", Quoted(header), "]")
                    : "--ignore-column " + Quoted(header));
}

}  // namespace capstock
