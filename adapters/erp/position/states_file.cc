#include "adapters/erp/position/states_file.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "adapters/erp/columns/listed_rows.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/optional_dates.h"
#include "adapters/files/tables/table.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/catalog/messages.h"

namespace capstock {
namespace {

int FindInput(const Header& header, size_t input) {
  return header.Find(Name(static_cast<Input>(input)));
}

TableRequest StatesRequest(const v1::TableFormat& format) {
  TableRequest request = {
      .format = format,
      .roles = {"policy", "item"},
      .lacking = [](const Header& header, const Row& /*row*/) -> std::vector<std::string> {
        for (size_t input = 0; input < kInputCount; ++input) {
          if (FindInput(header, input) >= 0) return {};
        }
        return {"serviceable or another input"};
      }};
  for (size_t input = 0; input < kInputCount; ++input)
    request.roles.emplace_back(Name(static_cast<Input>(input)));
  for (const AmountInput& amount : kAmounts) request.roles.emplace_back(amount.name);
  request.roles.insert(request.roles.end(), {"date", "due_"});
  return request;
}

// Other columns are carried along, but not one that nearly spells an input that is missing.
absl::Status CheckSpelling(const Table& table, std::span<const int> columns) {
  std::vector<std::string> missing;
  for (size_t input = 0; input < kInputCount; ++input) {
    if (columns[input] < 0) missing.emplace_back(Name(static_cast<Input>(input)));
  }
  for (int column = 0; column < std::ssize(table.header().cells); ++column) {
    if (table.header()[column] != Name(Output::kOrder) && std::ranges::count(columns, column) == 0)
      RETURN_IF_ERROR(table.CheckSpelling(column, missing));
  }
  return absl::OkStatus();
}

void ReadInputs(const Table& table, const Row& row, std::span<const int> columns, DecimalMark mark,
                StatesFile::Entry& entry) {
  State state;
  for (size_t input = 0; input < kInputCount; ++input) {
    const absl::string_view cell = row[columns[input]];
    if (cell.empty()) continue;
    if (const std::optional<double> number = state.values[input] =
            row.Number(columns[input], mark)) {
      entry.cells[columns[input]] = NumberText(*number);
    } else {
      entry.fault =
          absl::StrCat(table.header()[columns[input]], ": want a number, got ", Quoted(cell));
    }
  }
  *entry.request.mutable_state() = ToMessage(state);
}

// The columns date, committed, emitted, owed, due_1, due_2... A file may have had them for its own
// ends, so a cell that cannot be read is passed over with a warning.
class OptionalInputs {
 public:
  explicit OptionalInputs(const Table& table)
      : table_(table),
        dates_(table, table.columns().Find("date")),
        due_(FindDueColumns(table, repeated_)) {
    for (size_t i = 0; i < kAmounts.size(); ++i)
      amounts_[i] = table.columns().Find(kAmounts[i].name);
  }

  // Some may be negative.
  std::vector<int> NumberColumns() const {
    std::vector<int> columns = due_;
    std::ranges::copy_if(amounts_, std::back_inserter(columns), [](int at) { return at >= 0; });
    return columns;
  }

  // Returns what could not be read.
  absl::Status Read(const Row& row, std::optional<DecimalMark> mark, v1::State& state) const {
    absl::Status status = ReadDue(row, mark, state);
    if (!status.ok()) state.clear_due();
    State amounts;
    for (size_t i = 0; i < kAmounts.size(); ++i) {
      if (row[amounts_[i]].empty()) continue;
      const absl::StatusOr<double> units = UnitsAt(row, amounts_[i], mark);
      if (units.ok()) amounts.*kAmounts[i].value = *units;
      status.Update(units.status());
    }
    state.MergeFrom(ToMessage(amounts));
    ASSIGN_OR_RETURN(const std::optional<absl::CivilDay> date, dates_.At(row));
    if (date) state.set_date(absl::FormatCivilTime(*date));
    return status;
  }

 private:
  absl::Status ReadDue(const Row& row, std::optional<DecimalMark> mark, v1::State& state) const {
    if (std::ranges::all_of(due_, [&row](int column) { return row[column].empty(); }))
      return absl::OkStatus();
    if (repeated_) return Invalid(table_.Where(table_.header()), ": a due column is there twice");
    for (const int column : due_) {
      ASSIGN_OR_RETURN(const double units, UnitsAt(row, column, mark));
      state.add_due(units);
    }
    return absl::OkStatus();
  }

  // Without a `mark`, only a number that reads the same with either.
  absl::StatusOr<double> UnitsAt(const Row& row, int column,
                                 std::optional<DecimalMark> mark) const {
    if (row[column].empty()) return 0;
    const std::optional<double> units = row.Number(column, mark.value_or(DecimalMark::kPoint));
    if (units && (mark || units == row.Number(column, DecimalMark::kComma)) && *units >= 0 &&
        *units <= kMaxQuantity)
      return *units;
    return Invalid(table_.Where(row, column), ": want a plain number from 0, got ",
                   Quoted(row[column]));
  }

  const Table& table_;
  OptionalDates dates_;
  std::array<int, kAmounts.size()> amounts_{};
  bool repeated_ = false;
  std::vector<int> due_;
};

// The outputs that any of `answers` has.
std::vector<Output> OutputsIn(const v1::BatchDecideResponse& answers) {
  std::vector<Output> outputs;
  for (size_t i = 0; i < kOutputCount; ++i) {
    const auto has_it = [i](const auto& row) {
      return OutputOf(row.decision(), static_cast<Output>(i)).has_value();
    };
    if (std::ranges::any_of(answers.rows(), has_it)) outputs.push_back(static_cast<Output>(i));
  }
  return outputs;
}

}  // namespace

int FindPolicyColumn(const Header& header) {
  const int policy = header.Find("policy");
  return policy >= 0 && !header.IsNamed("item") ? policy : header.FindItem();
}

std::vector<int> FindDueColumns(const Table& table, bool& repeated) {
  std::vector<int> due;
  for (int column = 0; column < std::ssize(table.header().cells); ++column) {
    const std::string role = table.columns().RoleOf(column);
    const std::string name = Simplified(role.empty() ? table.header()[column] : role);
    absl::string_view digits = name;
    size_t period = 0;
    if (!absl::ConsumePrefix(&digits, "due") || !absl::SimpleAtoi(digits, &period) || period < 1 ||
        period > State::kMostDue) {
      continue;
    }
    due.resize(std::max(due.size(), period), -1);
    repeated |= std::exchange(due[period - 1], column) >= 0;
  }
  return due;
}

absl::StatusOr<StatesFile> StatesFile::Read(const Source& source, const v1::TableFormat& format,
                                            const std::string& policy) {
  ASSIGN_OR_RETURN(const Table table, Table::Open(source, StatesRequest(format)));
  RETURN_IF_ERROR(table.CheckRows(kMaxListRows));
  const Row header = table.header();
  const int policy_column = FindPolicyColumn(table.columns());
  if (policy_column < 0 && policy.empty()) {
    return Invalid(table.Where(header),
                   ": no column is headed policy or item; name one with --column item=HEADER, or "
                   "give --policy");
  }
  std::vector<int> columns(kInputCount);
  for (size_t input = 0; input < kInputCount; ++input)
    columns[input] = FindInput(table.columns(), input);
  RETURN_IF_ERROR(CheckSpelling(table, columns));
  ASSIGN_OR_RETURN(const Table::Conventions conventions, table.Survey(columns, -1));
  RETURN_IF_ERROR(table.CheckDistinct(columns));
  RETURN_IF_ERROR(table.CheckDistinct(std::array{policy_column}));
  const OptionalInputs optional(table);
  std::vector<int> all_numbers = columns;
  std::ranges::copy(optional.NumberColumns(), std::back_inserter(all_numbers));
  const absl::StatusOr<Table::Conventions> with_due =
      optional.NumberColumns().empty() ? conventions : table.Survey(all_numbers, -1);
  const auto due_mark = with_due.ok() ? std::optional(with_due->decimal) : std::nullopt;
  // Beside --policy, a column of item codes is only a label.
  const bool column_decides = policy.empty() || policy_column == table.columns().Find("policy");

  StatesFile file = {.name = table.name(),
                     .header = {header.cells.begin(), header.cells.end()},
                     .input_columns = columns};
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) {
    if (IsTotalRow(row, {policy_column})) return absl::OkStatus();
    Entry& entry = file.entries.emplace_back(
        Entry{.cells = {row.cells.begin(), row.cells.end()}, .line = row.line});
    entry.cells.resize(file.header.size());
    const absl::string_view named = column_decides ? row[policy_column] : "";
    entry.request.set_policy(named.empty() ? policy : std::string(named));
    ReadInputs(table, row, columns, conventions.decimal, entry);
    const absl::Status passed_over = optional.Read(row, due_mark, *entry.request.mutable_state());
    if (!passed_over.ok() && file.warning.empty())
      file.warning = absl::StrCat(passed_over.message(), "; such cells are not used");
    return absl::OkStatus();
  }));
  if (std::ranges::any_of(header.cells,
                          [](auto cell) { return Mentions(cell, words::common::store); })) {
    absl::flat_hash_set<absl::string_view> seen;
    for (const Entry& entry : file.entries)
      file.has_shelves |= !seen.insert(entry.request.policy()).second;
  }
  return file;
}

Sheet StatesFile::WithAnswers(const v1::BatchDecideResponse& answers) const {
  const std::vector<Output> outputs = OutputsIn(answers);
  std::vector<std::string> added(outputs.size());
  std::ranges::transform(outputs, added.begin(),
                         [](Output output) { return std::string(Name(output)); });
  added.insert(added.end(), {"version", "clamped", "adjusted", "error"});
  // Columns of an earlier run's answers give way to this one's, and a list's frame is dropped.
  std::vector<size_t> kept;
  for (size_t column = 0; column < header.size(); ++column) {
    const bool blank =
        header[column].empty() && std::ranges::all_of(entries, [column](const Entry& entry) {
          return entry.cells[column].empty();
        });
    if (!blank && std::ranges::find(added, header[column]) == added.end()) kept.push_back(column);
  }
  Sheet sheet = {.name = "decisions"};
  for (const size_t column : kept) sheet.header.push_back(header[column]);
  sheet.header.insert(sheet.header.end(), added.begin(), added.end());
  for (int i = 0; i < answers.rows_size(); ++i) {
    std::vector<Sheet::Cell>& cells = sheet.rows.emplace_back();
    for (const size_t column : kept) {
      const std::string& text = entries[i].cells[column];
      const bool input = std::ranges::count(input_columns, static_cast<int>(column)) > 0;
      cells.push_back(input ? Sheet::NumberOrText(text) : text);
    }
    const v1::BatchDecideResponse::Row& answer = answers.rows(i);
    const v1::DecideResponse& decision = answer.decision();
    for (const Output output : outputs) {
      const std::optional<double> value = OutputOf(decision, output);
      cells.push_back(value ? Sheet::Cell(*value) : "");
    }
    if (answer.code() == 0) {
      cells.insert(cells.end(),
                   {static_cast<double>(decision.version()), absl::StrJoin(decision.clamped(), " "),
                    decision.adjusted() ? "true" : "false", ""});
    } else {
      cells.insert(cells.end(), {"", "", "", answer.message()});
    }
  }
  return sheet;
}

}  // namespace capstock
