#include "adapters/files/tables/sheet.h"

#include <xlsxwriter.h>

#include <cstdio>
#include <fstream>
#include <ranges>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/csv.h"
#include "adapters/files/tables/workbook.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr size_t kWidestColumn = 70;

std::string TextOf(const Sheet::Cell& cell) {
  const double* const number = std::get_if<double>(&cell);
  return number != nullptr ? NumberText(*number) : std::get<std::string>(cell);
}

// A workbook reads _x000D_ as a character, so a text that has such a part needs its own escape.
std::string EscapedForWorkbook(std::string text) {
  constexpr size_t kEscapeLength = 7;
  for (size_t at = text.find("_x"); at != std::string::npos; at = text.find("_x", at + 1)) {
    const absl::string_view part = absl::string_view(text).substr(at, kEscapeLength);
    if (part.size() == kEscapeLength && part.back() == '_' &&
        std::ranges::all_of(part.substr(2, 4), absl::ascii_isxdigit)) {
      text.insert(at, "_x005F");
      at += kEscapeLength - 1;
    }
  }
  return text;
}

// libxlsxwriter ignores a failed write to its temporary files, so what it made is read back.
bool HoldsEveryCell(const std::string& bytes, std::span<const Sheet> sheets) {
  const auto book = Workbook::Open(Source::FromBytes("workbook", bytes));
  if (!book.ok() || *book == nullptr || (*book)->sheets().size() != sheets.size()) return false;
  for (size_t i = 0; i < sheets.size(); ++i) {
    const auto is_filled = [](const Sheet::Cell& cell) {
      const auto* const text = std::get_if<std::string>(&cell);
      return text == nullptr || !Trim(*text).empty();
    };
    int64_t missing = std::ranges::count_if(sheets[i].header, is_filled);
    for (const std::vector<Sheet::Cell>& row : sheets[i].rows)
      missing += std::ranges::count_if(row | std::views::take(sheets[i].header.size()), is_filled);
    const absl::Status read = (*book)->Scan((*book)->sheets()[i], [&missing](const Row& row) {
      missing -= std::ssize(row.cells) - std::ranges::count(row.cells, "");
      return absl::OkStatus();
    });
    if (!read.ok() || missing > 0) return false;
  }
  return true;
}

// Sets each column's width, and returns its format.
std::vector<lxw_format*> LayOut(const Sheet& sheet, lxw_workbook* book, lxw_worksheet* page) {
  std::vector<lxw_format*> formats(sheet.header.size());
  for (size_t column = 0; column < formats.size(); ++column) {
    size_t width = std::max<size_t>(sheet.header[column].size() + 2, 9);
    for (const std::vector<Sheet::Cell>& row : sheet.rows) {
      if (const auto* text = column < row.size() ? std::get_if<std::string>(&row[column]) : nullptr)
        width = std::max(width, text->size());
    }
    worksheet_set_column(page, column, column,
                         static_cast<double>(std::min(width, kWidestColumn) + 2), nullptr);
    if (column < sheet.formats.size() && !sheet.formats[column].empty())
      format_set_num_format(formats[column] = workbook_add_format(book),
                            sheet.formats[column].c_str());
  }
  return formats;
}

lxw_error AddSheet(const Sheet& sheet, lxw_workbook* book) {
  lxw_worksheet* page = workbook_add_worksheet(book, sheet.name.c_str());
  if (page == nullptr) return LXW_ERROR_PARAMETER_VALIDATION;
  const std::vector<lxw_format*> formats = LayOut(sheet, book, page);
  lxw_format* bold = workbook_add_format(book);
  format_set_bold(bold);
  for (size_t column = 0; column < formats.size(); ++column)
    worksheet_write_string(page, 0, column, EscapedForWorkbook(sheet.header[column]).c_str(), bold);
  worksheet_freeze_panes(page, 1, 0);
  worksheet_autofilter(page, 0, 0, sheet.rows.size(), formats.size() - 1);
  for (size_t row = 0; row < sheet.rows.size(); ++row) {
    for (size_t column = 0; column < std::min(sheet.rows[row].size(), formats.size()); ++column) {
      const Sheet::Cell& cell = sheet.rows[row][column];
      const double* const number = std::get_if<double>(&cell);
      const lxw_error error =
          number != nullptr
              ? worksheet_write_number(page, row + 1, column, *number, formats[column])
              : worksheet_write_string(page, row + 1, column,
                                       EscapedForWorkbook(std::get<std::string>(cell)).c_str(),
                                       nullptr);
      if (error != LXW_NO_ERROR) return error;
    }
  }
  return LXW_NO_ERROR;
}

}  // namespace

Sheet::Cell Sheet::NumberOrText(const std::string& text) {
  double number = 0;
  return absl::SimpleAtod(text, &number) && std::isfinite(number) ? Cell(number) : text;
}

std::string Sheet::Csv() const {
  std::string text = CsvLine(header);
  std::vector<std::string> cells;
  for (const std::vector<Cell>& row : rows) {
    cells.resize(row.size());
    std::ranges::transform(row, cells.begin(), TextOf);
    text += CsvLine(cells);
  }
  return text;
}

absl::StatusOr<std::string> WorkbookOf(std::span<const Sheet> sheets) {
  for (const Sheet& sheet : sheets) {
    if (sheet.rows.size() > Sheet::kMostRows)
      return Invalid(sheet.rows.size(), " rows do not fit in a sheet; write them as CSV");
  }
  // libxlsxwriter 1.1.4 writes only to a named file.
  const std::unique_ptr<FILE, int (*)(FILE*)> scratch(std::tmpfile(), std::fclose);
  if (!scratch) return absl::UnavailableError("cannot make a temporary file for the workbook");
  const std::string path = absl::StrCat("/dev/fd/", fileno(scratch.get()));
  lxw_workbook_options options = {};
  options.constant_memory = LXW_TRUE;
  lxw_workbook* book = workbook_new_opt(path.c_str(), &options);
  if (book == nullptr) return absl::UnavailableError("cannot begin a workbook");
  lxw_error error = LXW_NO_ERROR;
  for (const Sheet& sheet : sheets) {
    if (error == LXW_NO_ERROR) error = AddSheet(sheet, book);
  }
  if (const lxw_error closed = workbook_close(book); error == LXW_NO_ERROR) error = closed;
  if (error != LXW_NO_ERROR) return absl::UnavailableError(lxw_strerror(error));
  std::ifstream written(path, std::ios::binary);
  std::string bytes(std::istreambuf_iterator<char>(written), {});
  if (HoldsEveryCell(bytes, sheets)) return bytes;
  return absl::UnavailableError(
      "the workbook came out damaged, so it was not written; make room in the temporary folder");
}

bool IsWorkbookName(const std::string& path) { return absl::EndsWithIgnoreCase(path, ".xlsx"); }

absl::Status WriteSheets(const std::string& path, std::span<const Sheet> sheets) {
  if (!IsWorkbookName(path)) return WriteFile(path, sheets[0].Csv());
  ASSIGN_OR_RETURN(const std::string bytes, WorkbookOf(sheets));
  return WriteFile(path, bytes);
}

}  // namespace capstock
