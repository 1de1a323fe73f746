#include "adapters/erp/plant/listed_rows.h"

#include <numeric>
#include <utility>

#include "absl/strings/str_join.h"
#include "adapters/erp/position/states_file.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"

namespace capstock {

ListedRows::ListedRows(const Table& table, const v1::TableSource& settings, std::string key)
    : table_(table), key_(std::move(key)) {
  *filters_.mutable_only() = settings.only();
  if (Check().ok()) filter_.emplace(table, no_layout_, filters_);
}

absl::Status ListedRows::Check() const {
  for (const std::string& condition : filters_.only()) {
    if (table_.columns().Headed(SplitCondition(condition).first) < 0)
      return Invalid(table_.Where(table_.header()), ": ", key_, ".only: ", Quoted(condition),
                     " names no column; write it as HEADER=VALUE");
  }
  return filter_ ? table_.CheckRows(StatesFile::kMaxRows) : absl::OkStatus();
}

absl::Status ListedRows::CheckChosen(absl::string_view headers, absl::string_view wanted,
                                     absl::string_view example) const {
  const int column = table_.columns().Find("status", headers);
  if (column < 0 || (filter_ && filter_->IsFiltered(column))) return absl::OkStatus();
  return Invalid(table_.Where(table_.header(), column), ": say which rows ", wanted, ", as in ",
                 key_, ".only: [", Quoted(absl::StrCat(table_.header()[column], "=", example)),
                 "]");
}

absl::Status ListedRows::ForEach(std::initializer_list<int> keys, RowVisitor visit) {
  if (!filter_) return Check();
  bool any = false;
  std::vector<std::string> first(table_.columns().size());  // Of the group.
  std::vector<absl::string_view> cells;
  RETURN_IF_ERROR(table_.ForEachRow([&](const Row& row) {
    cells.assign(row.cells.begin(), row.cells.end());
    cells.resize(first.size());
    for (const int column : of_group_) {
      if (!row[group_key_].empty()) first[column] = std::string(row[column]);
      cells[column] = first[column];
    }
    if (IsTotalRow(row, keys) || filter_->Of({row.line, cells}).effect == Effect::kOther)
      return absl::OkStatus();
    any = true;
    return visit(row);
  }));
  if (const auto unmatched = filter_->Unmatched(); !unmatched.empty() && !any)
    return Invalid(table_.name(), ": no row has ", Quoted(unmatched[0].second), ", which ", key_,
                   ".only asks for; check its spelling");
  return absl::OkStatus();
}

absl::Status ListedRows::GroupBy(int key) {
  group_key_ = key;
  if (key < 0) return absl::OkStatus();
  bool grouped = false;
  return table_.ForEachRow([&](const Row& row) {
    if (!row[key].empty()) return absl::OkStatus();
    if (!std::exchange(grouped, true)) {
      of_group_.resize(table_.columns().size());
      std::iota(of_group_.begin(), of_group_.end(), 0);
    }
    std::erase_if(of_group_, [&row](int column) { return !row[column].empty(); });
    return absl::OkStatus();
  });
}

void NoteUnusedColumns(const Table& table, std::span<const int> used,
                       std::vector<std::string>& notes) {
  std::vector<std::string> unused;
  for (int column = 0; column < table.columns().size(); ++column) {
    if (std::ranges::count(used, column) == 0 && !table.header()[column].empty())
      unused.push_back(Quoted(table.header()[column]));
  }
  if (!unused.empty())
    notes.push_back(absl::StrCat(
        table.name(), ": these columns are not used: ", absl::StrJoin(unused, ", "), "."));
}

absl::StatusOr<double> AmountAt(const Table& table, const Row& row, int column, DecimalMark mark,
                                std::optional<double> blank) {
  if (row[column].empty() && blank) return *blank;
  const std::optional<double> amount = row.Number(column, mark);
  if (amount && *amount >= 0 && *amount <= kMaxQuantity) return *amount;
  return Invalid(table.Where(row, column), ": want a number from 0, got ", Quoted(row[column]));
}

}  // namespace capstock
