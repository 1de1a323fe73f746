#include "adapters/files/tables/likely_columns.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "adapters/files/cells/dates.h"
#include "adapters/files/cells/words.h"

namespace capstock {

bool LikelyColumns::Add(const Row& row) {
  for (int column = 0; column < std::ssize(columns_); ++column) {
    const absl::string_view cell = row[column];
    if (cell.empty()) continue;
    Cells& cells = columns_[column];
    std::optional<double> number = row.Number(column, DecimalMark::kPoint);
    if (!number) number = row.Number(column, DecimalMark::kComma);
    const bool is_date = (!number || cell.size() == 8) && (ParseDate(cell, DateOrder::kDayFirst) ||
                                                           ParseDate(cell, DateOrder::kMonthFirst));
    ++(is_date ? cells.dates : number ? cells.numbers : cells.texts);
    cells.fractions += number && *number != std::floor(*number) ? 1 : 0;
    if (std::ranges::count(cells.values, cell) == 0) cells.values.emplace_back(cell);
  }
  return ++rows_ < kRows;
}

v1::TableFormat LikelyColumns::For(std::span<const std::string> roles) const {
  v1::TableFormat format;
  std::vector<bool> taken(columns_.size());
  for (const std::string& role : roles) {
    const bool of_dates = absl::EndsWith(role, "date") || role == "from" || role == "to";
    const bool of_codes = IsExactly(role, {"item", "parent", "component", "supplier"});
    int best = -1;
    double most = 0;
    for (int column = 0; column < std::ssize(columns_); ++column) {
      const Cells& cells = columns_[column];
      const absl::string_view header = headers_[column];
      const int fitting = of_dates ? cells.dates : of_codes ? cells.texts : cells.numbers;
      const bool hinted =
          MentionsStem(header, of_codes ? words::common::item : words::common::quantity);
      if (taken[column] || header.empty() || (2 * fitting <= rows_ && !(hinted && of_codes)))
        continue;
      // Codes and quantities come again, and a document's or a row's number does not.
      const bool repeats = cells.values.size() > 1 && std::ssize(cells.values) < rows_;
      const bool is_other = Mentions(
          header, words::common::money | words::common::store | words::stock::promises |
                      words::orders::fulfilment | words::orders::delivered | words::common::status |
                      words::common::type | words::common::unit | words::common::site |
                      (of_codes ? words::common::document : words::common::document | "id"));
      const double score = 1 + (hinted ? 4 : 0) + (is_other ? 0 : 2) + (repeats ? 1 : 0) +
                           (cells.fractions == 0 ? 0.5 : 0);
      if (score > most) most = score, best = column;
    }
    if (best < 0) return {};
    taken[best] = true;
    (*format.mutable_columns())[role] = headers_[best];
  }
  return format;
}

}  // namespace capstock
