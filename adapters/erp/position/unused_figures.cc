#include "adapters/erp/position/unused_figures.h"

#include <algorithm>

#include "adapters/erp/systems.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {

absl::Status CheckOnlyColumn(const Table& table, const Header& usable, int column,
                             absl::string_view role) {
  const absl::string_view own = table.header()[column];
  if (RemarkOf(own).empty() || table.columns().IsNamed(role) || NamesBaseUnits(own) ||
      Mentions(RemarkOf(own), topic::kQuantity))
    return absl::OkStatus();
  const int other = usable.FindIf([own](absl::string_view header) {
    return header != own && Simplified(WithoutRemark(header)) == Simplified(WithoutRemark(own)) &&
           !MentionsStem(header, topic::kMoney) && !HasCurrencySign(header);
  });
  if (other < 0) return absl::OkStatus();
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

std::string DoubtOfUnusedFigure(const Table& table, const StockLayout& layout, int column,
                                const ColumnProfile& profile, bool in_plant_file) {
  const absl::string_view header = table.header()[column];
  const absl::string_view role = layout.MissedRole(header);
  // Documents have long numbers, which a stock that is kept for one order has beside it.
  const bool of_documents = profile.IsSerialNumbers() && !MentionsStem(header, topic::kQuantity) &&
                            !Mentions(header, "open on in offen offene");
  if (role.empty() || !HoldsFigures(profile) || of_documents ||
      (role == "in_production" && table.columns().IsNamed("on_order")))
    return "";
  return absl::StrCat(
      table.Where(table.header(), column), ": this may hold open orders or promises",
      "\n  to count it, give its role, which is on_order, in_production or committed: ",
      table.Naming(role, column), "\n  if it is counted already, or makes no difference: ",
      in_plant_file ? absl::StrCat("stock.ignore_columns: [", Quoted(header), "]")
                    : "--ignore-column " + Quoted(header));
}

}  // namespace capstock
