#include "adapters/files/table.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "adapters/files/words.h"
#include "adapters/files/workbook.h"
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

// Such as "set history.format.decimal to point or comma".
std::string Setting(const TableRequest& request, View field, View values) {
  if (request.format_key.empty()) {
    return absl::StrCat("set --", absl::StrReplaceAll(field, {{"_", "-"}}), " to ", values);
  }
  return absl::StrCat("set ", request.format_key, ".", field, " to ", values);
}

// In the order of DecimalMark and of DateOrder.
constexpr std::array<View, 2> kDecimalMarks = {"point", "comma"};
constexpr std::array<View, 3> kDateOrders = {"dmy", "mdy", "ymd"};

// The index of a setting's `value` among `words`; nothing if it is not set.
std::optional<int> Chosen(View value, std::span<const View> words) {
  const auto found = std::ranges::find(words, value);
  return found == words.end() ? std::nullopt : std::optional<int>(found - words.begin());
}

bool IsBlank(View cell) { return cell.empty(); }

}  // namespace

void CheckTableFormat(const v1::TableFormat& format, const Checker& check) {
  check.OneOf("decimal", format.decimal(), kDecimalMarks);
  check.OneOf("date_order", format.date_order(), kDateOrders);
}

int FindColumn(const Row& header, std::span<const absl::string_view> names) {
  int found = -1;
  size_t best = 2 * names.size();
  for (int column = 0; column < std::ssize(header.cells); ++column) {
    const View cell = header[column];
    const auto rank = [names](View text) -> size_t {
      return std::ranges::find(names, Simplified(text)) - names.begin();
    };
    const size_t mine =
        std::min(2 * rank(cell), 2 * rank(cell.substr(0, cell.find_first_of("(["))) + 1);
    if (mine < best) best = mine, found = column;
  }
  return found;
}

std::span<const absl::string_view> ItemHeaders() {
  static constexpr auto kNames = std::to_array<View>({"item",
                                                      "itemcode",
                                                      "itemno",
                                                      "itemnumber",
                                                      "itemid",
                                                      "sku",
                                                      "stockcode",
                                                      "materialnumber",
                                                      "materialnummer",
                                                      "materialnr",
                                                      "matnr",
                                                      "material",
                                                      "partnumber",
                                                      "partno",
                                                      "part",
                                                      "productcode",
                                                      "productid",
                                                      "internalreference",
                                                      "artikelnummer",
                                                      "artikelnr",
                                                      "artnr",
                                                      "teilenummer",
                                                      "codearticle",
                                                      "codeproduit",
                                                      "referencearticle",
                                                      "codigoarticulo",
                                                      "codigodearticulo",
                                                      "codigoproducto",
                                                      "codigodeproducto",
                                                      "artikel",
                                                      "article",
                                                      "articulo",
                                                      "product",
                                                      "produkt",
                                                      "produit",
                                                      "producto",
                                                      "code",
                                                      "codigo",
                                                      "reference",
                                                      "referencia"});
  return kNames;
}

bool IsTotalLabel(absl::string_view cell) {
  static constexpr auto kLabels =
      std::to_array<View>({"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt",
                           "gesamtsumme", "zwischensumme", "ergebnis", "gesamtergebnis",
                           "totalgeneral", "soustotal", "totaux", "somme", "suma", "totales"});
  if (cell.empty() || absl::ascii_isdigit(cell.back())) return false;
  return cell.find_first_not_of("* ") == View::npos ||
         std::ranges::find(kLabels, Simplified(cell)) != kLabels.end();
}

absl::StatusOr<Table> Table::Open(Source source, TableRequest request) {
  Table table(source.name(), std::move(request));
  ASSIGN_OR_RETURN(const std::vector<Reading> readings, table.Readings(std::move(source)));
  RETURN_IF_ERROR(table.FindHeader(readings));
  return table;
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
                              Setting(request_, "encoding", "its name, such as windows-1251")));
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
  std::vector<std::string> header;
  std::vector<std::string> widest;  // Of the rows seen, to show if none is the header.
  absl::Status first_failure;
  for (const Reading& reading : readings) {
    const bool sheet = reading.separator == '\0';
    bool rival = false;
    first_failure.Update(reading.scan([&](const Row& row) {
      if (row.line > (header.empty() || sheet ? kMaxTitleLines : header_line_)) return Enough();
      if (row.cells.size() > widest.size()) widest = {row.cells.begin(), row.cells.end()};
      if (!request_.is_header(row)) return absl::OkStatus();
      rival = sheet && !header.empty();
      if (!rival && (row.line != header_line_ || row.cells.size() > header.size())) {
        header = {row.cells.begin(), row.cells.end()};
        header_line_ = row.line;
        reading_ = reading;
      }
      return Enough();
    }));
    if (rival) {
      return Invalid(name_, ": the sheets ", Quoted(reading_.sheet), " and ", Quoted(reading.sheet),
                     " would both do; ", Setting(request_, "sheet", "the one to read"));
    }
  }
  if (header.empty()) {
    RETURN_IF_ERROR(first_failure);
    if (std::ranges::all_of(widest, IsBlank)) return Invalid(name(), ": the file is empty");
    return Invalid(name(), ":1: found no header with ", request_.header_needs, "; the nearest is ",
                   Quoted(absl::StrJoin(widest, ", ")));
  }
  header_text_ = std::make_shared<const std::vector<std::string>>(std::move(header));
  header_.assign(header_text_->begin(), header_text_->end());
  return absl::OkStatus();
}

bool Table::IsFurniture(const Row& row) const {
  const auto is_rule = [](View cell) {
    return cell.find_first_not_of("-=_+:\f\x1a") == View::npos;
  };
  if (std::ranges::all_of(row.cells, is_rule) || std::ranges::equal(row.cells, header_))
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

// What the rest of the file suggests, where the numbers that are wanted leave the mark open.
absl::StatusOr<std::optional<DecimalMark>> Table::DecimalHint(int date_column,
                                                              const DateSurvey& dates,
                                                              DateOrder order) const {
  const int item_column = FindColumn(header(), ItemHeaders());
  DecimalSurvey others;
  RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
    for (int column = 0; column < std::ssize(row.cells); ++column) {
      if (column != item_column && column != date_column && !row.IsNumber(column))
        others.Add(row[column], row.line);
    }
    return absl::OkStatus();
  }));
  if (others.Shown()) return others.Shown();
  if (dates.matters() && order == DateOrder::kMonthFirst) return DecimalMark::kPoint;
  if (dates.dotted() && reading_.separator == ';') return DecimalMark::kComma;
  // Where the comma separates cells, an unquoted number has a decimal point.
  if (reading_.separator == ',' && !others.ambiguous_with_comma()) return DecimalMark::kPoint;
  return std::nullopt;
}

absl::StatusOr<Table::Conventions> Table::Survey(std::span<const int> number_columns,
                                                 int date_column) const {
  const v1::TableFormat& format = request_.format;
  const std::optional<int> decimal = Chosen(format.decimal(), kDecimalMarks);
  const std::optional<int> order = Chosen(format.date_order(), kDateOrders);
  DecimalSurvey numbers;
  DateSurvey dates;
  if (date_column == kDatesInHeader) {
    for (const View cell : header_) dates.Add(cell, header_line_);
  }
  RETURN_IF_ERROR(ForEachRow([&](const Row& row) {
    for (const int column : number_columns) {
      if (!row.IsNumber(column)) numbers.Add(row[column], row.line);
    }
    if (date_column >= 0) dates.Add(row[date_column], row.line);
    return absl::OkStatus();
  }));

  const absl::StatusOr<DateOrder> date_order =
      order ? static_cast<DateOrder>(*order)
            : dates.Decide(Setting(request_, "date_order", "dmy, mdy or ymd"));
  if (!date_order.ok()) return Invalid(name(), ":", date_order.status().message());
  if (decimal) return Conventions{static_cast<DecimalMark>(*decimal), *date_order};
  std::optional<DecimalMark> hint;
  if (numbers.matters() && !numbers.Shown()) {
    ASSIGN_OR_RETURN(hint, DecimalHint(date_column, dates, *date_order));
  }
  const absl::StatusOr<DecimalMark> mark =
      numbers.Decide(hint, Setting(request_, "decimal", "point or comma"));
  if (!mark.ok()) return Invalid(name(), ":", mark.status().message());
  return Conventions{*mark, *date_order};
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

absl::Status Table::CheckSpelling(int column, std::span<const std::string> known) const {
  const std::string near = Suggest(header()[column], known);
  if (near.empty()) return absl::OkStatus();
  return Invalid(Where(header()), ": unknown column ", Quoted(header()[column]), "; did you mean ",
                 near, "? If not, rename it");
}

std::string Table::Where(const Row& row, int column) const {
  return absl::StrCat(name(), ":", row.line, column >= 0 ? ": " : "", header()[column]);
}

}  // namespace capstock
