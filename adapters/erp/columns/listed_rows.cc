#include "adapters/erp/columns/listed_rows.h"

#include <numeric>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"

namespace capstock {

absl::string_view CodeOf(absl::string_view cell) {
  const size_t close = cell.find(']');
  return absl::StartsWith(cell, "[") && close != cell.npos ? Trim(cell.substr(1, close - 1)) : cell;
}

ListedRows::ListedRows(const Table& table) : table_(table) {
  if (!table.format().statuses().empty()) Watch(words::common::plain_status, NotKnown);
}

void ListedRows::Watch(const Words& headers, Judge judge) {
  labels_.Watch(table_.columns().Find("", headers), std::move(judge));
}

absl::StatusOr<Table::Conventions> ListedRows::Survey(std::span<const int> numbers, int date) {
  ASSIGN_OR_RETURN(Table::Conventions conventions, table_.Guess(numbers, date));
  for (const std::string& question : conventions.Questions()) questions_.Add(question);
  return conventions;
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

absl::Status ListedRows::ForEach(std::initializer_list<int> keys, RowVisitor visit,
                                 const RowUnits* units) {
  bool any = false;
  absl::Status fault;
  std::vector<std::string> first(table_.columns().size());  // Of the group.
  std::vector<absl::string_view> cells;
  RETURN_IF_ERROR(table_.ForEachRow([&](const Row& row) {
    cells.assign(row.cells.begin(), row.cells.end());
    cells.resize(first.size());
    for (const int column : of_group_) {
      if (!row[group_key_].empty()) first[column] = std::string(row[column]);
      cells[column] = first[column];
    }
    const Row whole = {row.line, cells};
    if (IsTotalRow(row, keys) || !labels_.filter().WhyLeftOut(whole).empty())
      return absl::OkStatus();
    any = true;
    if (labels_.Of(whole, 0).standing == Standing::kCounts) fault = visit(row);
    return fault.ok() ? absl::OkStatus() : Enough();
  }));
  labels_.AddQuestions(questions_);
  if (units != nullptr) units->AddQuestions(questions_);
  if (units == nullptr && !table_.format().units().empty())
    questions_.Add(absl::StrCat(table_.name(), ": ", table_.settings().Name("units"),
                                " has no effect, since this table has no unit; remove it"));
  questions_.Add(fault);
  if (const auto unmatched = labels_.filter().Unmatched(); !unmatched.empty() && !any)
    questions_.Add(absl::StrCat(table_.name(), ": no row has ", Quoted(unmatched[0]), ", which ",
                                table_.settings().Name("only"), " asks for; check its spelling"));
  return questions_.Ask();
}

void ListedRows::NoteUnusedColumns(std::vector<int> used, std::vector<std::string>& notes,
                                   const RowUnits* units) const {
  if (units != nullptr) std::ranges::copy(units->Columns(), std::back_inserter(used));
  std::vector<std::string> unused;
  for (int column = 0; column < table_.columns().size(); ++column) {
    if (std::ranges::count(used, column) == 0 && !labels_.Accounts(column) &&
        !table_.header()[column].empty())
      unused.push_back(Quoted(table_.header()[column]));
  }
  if (!unused.empty())
    notes.push_back(absl::StrCat(
        table_.name(), ": these columns are not used: ", absl::StrJoin(unused, ", "), "."));
}

absl::StatusOr<double> AmountAt(const Table& table, const Row& row, int column, DecimalMark mark,
                                std::optional<double> blank) {
  if (row[column].empty() && blank) return *blank;
  const std::optional<double> amount = row.Number(column, mark);
  if (amount && *amount >= 0 && *amount <= kMaxQuantity) return *amount;
  return Invalid(table.Where(row, column), ": want a number from 0, got ", Quoted(row[column]));
}

}  // namespace capstock
