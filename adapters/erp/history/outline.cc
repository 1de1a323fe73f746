#include "adapters/erp/history/outline.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "adapters/erp/columns/listed_rows.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/table.h"

namespace capstock {
namespace {

using View = absl::string_view;

// "AX-1 (Mug)" is QuickBooks' way to head the rows of item AX-1.
View CodeOfHeading(View cell) {
  return CodeOf(absl::EndsWith(cell, ")") ? cell.substr(0, cell.find(" (")) : cell);
}

}  // namespace

std::optional<View> Outline::ItemOf(const Row& row) {
  const View code = CodeOf(row[layout_.item]);
  const View date = row[layout_.date];
  const auto is_filled = [](View cell) { return !cell.empty(); };
  const bool has_numbers =
      std::ranges::any_of(number_columns_, [&row](int column) { return !row[column].empty(); });
  if (IsTotalRow(row, {layout_.item, layout_.date}) || IsSubtotalLabel(date) ||
      (date.empty() && (IsSubtotalLabel(code) || IsSubtotalLabel(row[0])))) {
    heading_.clear();
    if (std::ranges::any_of(row.cells,
                            [this](View cell) { return absl::StrContains(cell, other_section_); }))
      other_section_.clear();  // As "Total Returns" ends the section "Returns".
    return std::nullopt;
  }
  if (!has_numbers && layout_.date >= 0 && std::ranges::count_if(row.cells, is_filled) == 1) {
    const View alone = *std::ranges::find_if(row.cells, is_filled);
    other_section_ = IsWordForAnotherKind(Simplified(alone)) ? std::string(alone) : "";
    if (layout_.item < 0 || !code.empty()) heading_ = std::string(CodeOfHeading(alone));
    return std::nullopt;
  }
  // SAP Business One heads an item's rows with its code, its description and a quantity of 0.
  const auto is_zero = [&row](int column) {
    return row[column].empty() || row.Number(column, DecimalMark::kPoint) == 0 ||
           row.Number(column, DecimalMark::kComma) == 0;
  };
  if (!code.empty() && date.empty() && layout_.date >= 0 && with_code_ == 0 &&
      std::ranges::all_of(number_columns_, is_zero)) {
    heading_ = std::string(code);
    return std::nullopt;
  }
  if ((date.empty() && code.empty()) ||
      (!has_numbers && (code.empty() || (date.empty() && layout_.date >= 0))))
    return std::nullopt;
  if (code.empty() && !heading_.empty()) {
    ++under_headings_;
    return heading_;
  }
  heading_.clear();
  ++(code.empty() ? without_code_ : with_code_);
  if (!code_repeats_ && !code.empty())
    code_repeats_ = !codes_.insert(absl::Hash<View>()(code)).second;
  return code;
}

bool Outline::MayOmitRepeatedCodes() const {
  return without_code_ > 0 && layout_.order < 0 && (!code_repeats_ || without_code_ > with_code_);
}

}  // namespace capstock
