#include "adapters/erp/columns/row_labels.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "adapters/erp/columns/column_meaning.h"
#include "adapters/files/cells/words.h"
#include "engine/base/text.h"

namespace capstock {

Standing OutIfTicked(absl::string_view cell) {
  return IsYes(cell) ? Standing::kLeftOut : IsNo(cell) ? Standing::kCounts : Standing::kUnknown;
}

Standing OutIfCleared(absl::string_view cell) {
  return IsNo(cell) ? Standing::kLeftOut : IsYes(cell) ? Standing::kCounts : Standing::kUnknown;
}

RowLabels::RowLabels(const Table& table, std::string counts, std::string left_out)
    : table_(table), counts_(std::move(counts)), left_out_(std::move(left_out)) {
  for (const auto& [status, means] : table.format().statuses()) {
    if (const std::string header = SplitCondition(status).first; header != status)
      Watch(table.columns().Headed(header), [](absl::string_view cell) {
        // Of a flag, one value says what the other means.
        return IsNo(cell) ? Standing::kCounts : Standing::kUnknown;
      });
  }
}

void RowLabels::Watch(int column, Judge judge, bool even_if_chosen) {
  if (column >= 0 && (even_if_chosen || !filter_.ChoosesBy(column)))
    columns_[column].judge = std::move(judge);
}

bool RowLabels::Accounts(int column) const {
  return columns_.contains(column) || filter_.ChoosesBy(column) ||
         table_.columns().IsIgnored(column);
}

Standing RowLabels::StandingOf(int column, Watched& watched, absl::string_view cell) const {
  constexpr size_t kMostRemembered = 10'000;
  if (const auto seen = watched.known.find(cell); seen != watched.known.end()) return seen->second;
  Standing standing = StandingBySetting(table_.format().statuses(), table_.columns(), column, cell);
  if (standing == Standing::kUnknown) {
    const bool blank = cell.empty() || cell == "-" || IsAmong(cell, words::common::no_value);
    standing = blank ? Standing::kCounts : watched.judge(cell);
  }
  if (standing == Standing::kUnknown && table_.columns().IsIgnored(column))
    standing = Standing::kCounts;
  if (watched.known.size() < kMostRemembered) watched.known.emplace(cell, standing);
  return standing;
}

RowLabels::Verdict RowLabels::Of(const Row& row, double units) {
  Verdict verdict;
  std::vector<int> unknown;
  for (auto& [column, watched] : columns_) {
    const Standing standing = StandingOf(column, watched, row[column]);
    if (standing == Standing::kLeftOut) return {standing, column};
    if (standing == Standing::kUnknown) unknown.push_back(column);
    if (standing > verdict.standing) verdict = {standing, column};
  }
  for (const int column : unknown) columns_[column].unknown.Add(row[column], units, 0, 0);
  return verdict;
}

std::string RowLabels::Reason(const Row& row, const Verdict& verdict) const {
  const absl::string_view header = table_.header()[verdict.column];
  return absl::StrCat("with ", Simplified(header) == "status" ? "status" : header, " ",
                      Quoted(row[verdict.column]));
}

void RowLabels::AddQuestions(Questions& questions) const {
  for (const auto& [column, watched] : columns_) {
    if (watched.unknown.rows() == 0) continue;
    questions.Add(absl::StrCat(
        AskWhichRows(table_, column, "has values that are not known", watched.unknown),
        "\n  or say what each means: ", table_.settings().Mapped("statuses", "VALUE", counts_),
        " or ", left_out_));
  }
}

}  // namespace capstock
