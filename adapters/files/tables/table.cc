#include "adapters/files/tables/table.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/likely_columns.h"
#include "adapters/files/tables/line_numbers.h"
#include "adapters/files/tables/questions.h"
#include "adapters/files/tables/row_filter.h"
#include "adapters/files/tables/workbook.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;

constexpr int64_t kMaxTitleLines = 100;

struct Separator {
  char mark;
  View name;
};
constexpr std::array<Separator, 4> kSeparators = {
    {{',', "commas"}, {';', "semicolons"}, {'\t', "tabs"}, {'|', "bars"}}};

bool IsBlank(View cell) { return cell.empty(); }

absl::Status CheckRoles(const TableRequest& request) {
  std::vector<std::string> roles(request.roles.size());
  std::ranges::transform(request.roles, roles.begin(), &Role::name);
  for (const auto& [role, header] : request.format.columns()) {
    const std::string stem = role.substr(0, role.find_last_not_of("0123456789") + 1);
    if (std::ranges::count(roles, stem) > 0 && stem.ends_with('_') == (stem != role)) continue;
    return Invalid(request.format_key.empty() ? "--column" : request.format_key + ".columns",
                   ": this table has no role ", Quoted(role), "; want one of ",
                   absl::StrReplaceAll(absl::StrJoin(roles, ", ") + ".",
                                       {{"_,", "_1,"}, {"_.", "_1"}, {".", ""}}));
  }
  return absl::OkStatus();
}

}  // namespace

std::string TableRequest::KeyName(View field) const {
  return format_key.empty() ? "--" + absl::StrReplaceAll(field, {{"_", "-"}})
                            : absl::StrCat(format_key, ".", field);
}

std::string TableRequest::Setting(View field, View values) const {
  return absl::StrCat("set ", KeyName(field), " to ", values);
}

int Role::In(const Header& header) const {
  if (name == "item") return header.FindItem();
  return (flags & kQuantity) != 0 ? header.FindQuantity(name, headers) : header.Find(name, headers);
}

std::vector<std::string> Lacking(std::initializer_list<std::pair<const char*, int>> columns) {
  std::vector<std::string> roles;
  for (const auto& [role, column] : columns) {
    if (column < 0) roles.emplace_back(role);
  }
  return roles;
}

bool IsTotalLabel(absl::string_view cell) {
  constexpr size_t kLongestLabel = 24;
  if (cell.empty() || cell.size() > kLongestLabel || absl::ascii_isdigit(cell.back())) return false;
  return std::ranges::all_of(cell, [](char c) { return c == '*' || c == ' '; }) ||
         IsAmong(cell, words::common::totals);
}

bool IsSubtotalLabel(absl::string_view cell) {
  const size_t space = cell.find(' ');
  return space != View::npos && (IsAmong(cell.substr(0, space), words::common::totals) ||
                                 IsAmong(cell.substr(cell.rfind(' ')), words::common::totals));
}

bool IsTotalRow(const Row& row, std::initializer_list<int> keys) {
  return std::ranges::any_of(
      keys, [&row](int key) { return IsTotalLabel(row[key].empty() ? row[0] : row[key]); });
}

bool IsErrorValue(absl::string_view cell) {
  // Excel's, and their German, French and Spanish forms in a saved CSV.
  return absl::StartsWith(cell, "#") &&
         IsExactly(cell, {"#N/A",     "#REF!",     "#VALUE!", "#NAME?",   "#DIV/0!", "#NULL!",
                          "#NUM!",    "#SPILL!",   "#CALC!",  "#NV",      "#BEZUG!", "#WERT!",
                          "#ZAHL!",   "#VALEUR!",  "#NOM?",   "#NOMBRE!", "#N/D",    "#¡REF!",
                          "#¡VALOR!", "#¿NOMBRE?", "#¡DIV/0!"});
}

absl::StatusOr<Table> Table::Open(Source source, TableRequest request) {
  RETURN_IF_ERROR(CheckRoles(request));
  Table table(source.name(), std::move(request));
  ASSIGN_OR_RETURN(const std::vector<Reading> readings, table.Readings(std::move(source)));
  RETURN_IF_ERROR(table.FindHeader(readings));
  const v1::TableFormat& format = table.request_.format;
  if (!(table.is_workbook() ? format.encoding() : format.sheet()).empty()) {
    return Invalid(
        table.name(), ": ", table.request_.KeyName(table.is_workbook() ? "encoding" : "sheet"),
        " has no effect, since this is ", table.is_workbook() ? "a" : "no", " workbook; remove it");
  }
  RETURN_IF_ERROR(table.CheckSettings());
  table.columns_.ReserveLineNumbers(FindLineNumbers(table));
  return table;
}

absl::Status Table::CheckSettings() const {
  Questions questions;
  const auto check = [&](const char* setting, const std::string& text) {
    if (columns_.Headed(text) < 0 && !request_.shares_settings)
      questions.Add(absl::StrCat(Where(header()), ": ", Quoted(text), " heads no column; correct ",
                                 settings().Name(setting)));
  };
  for (const std::string& text : format().only()) check("only", SplitCondition(text).first);
  for (const std::string& text : format().ignore_columns()) check("ignore_columns", text);
  return questions.Ask();
}

int Table::Column(View role) const {
  const auto found = std::ranges::find(request_.roles, role, &Role::name);
  return found == request_.roles.end() ? -1 : found->In(columns_);
}

std::vector<int> Table::Columns() const {
  std::vector<int> columns(request_.roles.size());
  std::ranges::transform(request_.roles, columns.begin(),
                         [this](const Role& role) { return role.In(columns_); });
  return columns;
}

absl::StatusOr<std::vector<Table::Reading>> Table::Readings(Source source) const {
  std::vector<Reading> readings;
  ASSIGN_OR_RETURN(const std::shared_ptr<const Workbook> workbook, Workbook::Open(source));
  if (workbook != nullptr) {
    const std::string& wanted = request_.format.sheet();
    for (const Workbook::Sheet& sheet : workbook->sheets()) {
      if (wanted.empty() ? sheet.hidden : Simplified(sheet.name) != Simplified(wanted)) continue;
      readings.push_back(
          {.scan = [workbook,
                    &sheet](RowVisitor visit) { return OkIfEnough(workbook->Scan(sheet, visit)); },
           .description = "the sheet " + Quoted(sheet.name),
           .sheet = sheet.name});
    }
    if (readings.empty())
      return Invalid(name_, ": has no sheet ", wanted.empty() ? "that is shown" : Quoted(wanted));
    return readings;
  }
  ASSIGN_OR_RETURN(const Text text,
                   Text::Open(std::move(source), request_.format.encoding(),
                              request_.Setting("encoding", "its name, such as windows-1251")));
  for (const Separator& separator : kSeparators) {
    const auto scan = [text, &separator](RowVisitor visit) {
      CsvSplitter splitter(text.name(), separator.mark);
      const absl::Status status =
          text.Read([&](View piece) { return splitter.Feed(piece, visit); });
      return OkIfEnough(status.ok() ? splitter.Finish(visit) : status);
    };
    readings.push_back({scan, absl::StrCat(text.encoding(), " text, separated by ", separator.name),
                        separator.mark});
  }
  return readings;
}

absl::Status Table::FindHeader(const std::vector<Reading>& readings) {
  const auto lacks = [this](const Row& row) {
    const Header columns(row, request_.format);
    std::vector<std::string> roles;
    if (request_.lacking) roles = request_.lacking(columns, row);
    for (const Role& role : request_.roles) {
      if ((role.flags & Role::kRequired) != 0 && role.In(columns) < 0) roles.push_back(role.name);
    }
    std::erase_if(roles, [&columns](const std::string& role) { return columns.IsNamed(role); });
    std::ranges::move(columns.NamedButAbsent(), std::back_inserter(roles));
    return roles;
  };
  std::optional<HeaderCandidate> header, nearest;
  const Reading* nearest_reading = nullptr;
  absl::Status first_failure;
  for (const Reading& reading : readings) {
    HeaderSearch search(lacks);
    first_failure.Update(reading.scan([&](const Row& row) {
      return (row.line <= kMaxTitleLines || search.found()) && search.Add(row) ? absl::OkStatus()
                                                                               : Enough();
    }));
    const std::optional<HeaderCandidate>& best = search.best();
    if (!best) continue;
    if (!search.found()) {
      if (!nearest || IsNearer(*best, *nearest)) nearest = best, nearest_reading = &reading;
    } else if (header && reading.separator == '\0') {
      return Invalid(name_, ": the sheets ", Quoted(reading_.sheet), " and ", Quoted(reading.sheet),
                     " would both do; ", request_.Setting("sheet", "the one to read"));
    } else if (!header ||
               std::pair(best->line - std::ssize(best->rows), header->cells.size()) <
                   std::pair(header->line - std::ssize(header->rows), best->cells.size())) {
      header = best;  // Of the separators, the one with the earliest header, and then the widest.
      reading_ = reading;
    }
  }
  if (!header) {
    RETURN_IF_ERROR(first_failure);
    return nearest ? NoHeader(*nearest, *nearest_reading) : Invalid(name(), ": the file is empty");
  }
  found_ = std::make_shared<const HeaderCandidate>(*std::move(header));
  header_line_ = found_->line;
  header_.assign(found_->cells.begin(), found_->cells.end());
  columns_ = Header(this->header(), request_.format);
  return absl::OkStatus();
}

absl::Status Table::NoHeader(const HeaderCandidate& nearest, const Reading& reading) const {
  const std::vector<std::string>& lacking = nearest.lacks;
  const std::string role = lacking[0].substr(0, lacking[0].find(' '));
  const char* which = lacking.size() > 1 ? "each" : "it";
  absl::Status refusal =
      Invalid(name(), ":", nearest.line, ": found no header with a column for ",
              absl::StrJoin(lacking, " or for "), "; the nearest is ",
              Quoted(absl::StrJoin(nearest.cells, ", ")),
              request_.roles.empty() ? absl::StrCat("; give ", which, " that header in the file")
                                     : absl::StrCat("; name ", which, " as in ", Naming(role)));
  std::vector<std::string> free = nearest.cells;
  const std::vector<View> cells(nearest.cells.begin(), nearest.cells.end());
  const Header columns({nearest.line, cells}, request_.format);
  for (const Role& other : request_.roles) {
    if (const int column = other.In(columns); column >= 0) free[column].clear();
  }
  LikelyColumns likely(free);
  const absl::Status read = reading.scan([&](const Row& row) {
    return row.line <= nearest.line || likely.Add(row) ? absl::OkStatus() : Enough();
  });
  const auto is_role = [this](const std::string& name) {
    return std::ranges::count(request_.roles, name, &Role::name) > 0;
  };
  if (read.ok() && std::ranges::all_of(lacking, is_role)) AttachGuess(likely.For(lacking), refusal);
  return refusal;
}

std::string Table::Naming(View role, int column) const {
  const std::string text = column < 0 ? "HEADER" : Quoted(header_[column]);
  return request_.format_key.empty()
             ? absl::StrCat("--column ", role, "=", text)
             : absl::StrCat(request_.format_key, ".columns: {", role, ": ", text, "}");
}

bool Table::IsFurniture(const Row& row) const {
  const auto is_rule = [](View cell) {
    return cell.find_first_not_of("-=_+:\f\x1a") == View::npos;
  };
  const auto is_repeated = [&row](const HeaderCandidate::Cells& cells) {
    return std::ranges::equal(row.cells, cells);
  };
  if (std::ranges::all_of(row.cells, is_rule) || std::ranges::any_of(found_->rows, is_repeated))
    return true;
  // In a framed list, whatever stands outside the frame is a page's title or footer.
  return reading_.separator == '|' && header_[0].empty() && !row[0].empty();
}

absl::Status Table::ForEachRow(RowVisitor visit) const {
  const auto filled = [](std::span<const View> cells) {
    return cells.rend() - std::find_if_not(cells.rbegin(), cells.rend(), IsBlank);
  };
  const ptrdiff_t columns = filled(header_);
  return reading_.scan([&](const Row& row) {
    if (row.line <= header_line_ || IsFurniture(row)) return absl::OkStatus();
    if (filled(row.cells) > columns && reading_.separator != '\0') {
      return Invalid(Where(row), ": this row has ", filled(row.cells), " cells and the header ",
                     columns, "; put quotes round any cell that holds the separator");
    }
    return visit(row);
  });
}

absl::Status Table::CheckRows(int64_t most) const {
  int64_t rows = 0;
  return ForEachRow([&](const Row& row) {
    if (++rows <= most) return absl::OkStatus();
    return Invalid(Where(row), ": more than the limit of ", most, " rows; split the file");
  });
}

absl::StatusOr<absl::string_view> Table::CodeAt(const Row& row, int column) const {
  if (!row[column].empty() && !IsErrorValue(row[column])) return row[column];
  return Invalid(Where(row, column), ": is ",
                 row[column].empty() ? "blank" : absl::StrCat("the error ", row[column]),
                 "; give the item's code, or remove the row");
}

absl::Status Table::CheckDistinct(std::span<const int> columns) const {
  std::vector<std::string> simple(header_.size());
  std::ranges::transform(header_, simple.begin(), Simplified);
  for (const int column : columns) {
    if (column >= 0 && std::ranges::count(simple, simple[column]) > 1) {
      return Invalid(Where(header()), ": more than one column is headed ", Quoted(header_[column]),
                     "; rename or remove all but one");
    }
  }
  return absl::OkStatus();
}

absl::Status Table::CheckCountsUnits(int column, View role) const {
  if (column < 0 || !columns_.RoleOf(column).empty()) return absl::OkStatus();
  const View header = header_[column];
  if (!Mentions(RemarkOf(header), words::measures::money_or_scale) &&
      !IsAmong(RemarkOf(header), words::measures::money_or_scale) && !HasCurrencySign(header))
    return absl::OkStatus();
  return Invalid(
      Where(this->header()), ": the column ", Quoted(header), " may hold money or thousands; ",
      request_.roles.empty() ? absl::StrCat("give units, under the header ", role)
                             : "name the column of units, even if it is this one: " + Naming(role));
}

absl::Status Table::CheckNotPacks(int column, View role) const {
  if (column < 0 || !columns_.RoleOf(column).empty() || !NamesPacks(RemarkOf(header_[column])))
    return absl::OkStatus();
  return Invalid(Where(header()), ": the column ", Quoted(header_[column]),
                 " counts packs; give it in the history's unit, under the header ", role,
                 request_.roles.empty()
                     ? ""
                     : ", or if the history counts these packs too, give " + Naming(role, column));
}

absl::Status Table::CheckSpelling(int column, std::span<const std::string> known) const {
  const std::string near = Suggest(header()[column], known);
  if (near.empty()) return absl::OkStatus();
  return Invalid(Where(header()), ": unknown column ", Quoted(header()[column]), "; did you mean ",
                 near, "? If so, name it as that column; if not, rename it");
}

std::string Table::Where(const Row& row, int column) const {
  return absl::StrCat(name(), ":", row.line, column >= 0 ? ": " : "", header()[column]);
}

}  // namespace capstock
