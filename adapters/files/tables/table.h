// The one reader of tables: item masters, histories and states, as people and ERPs save them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "adapters/files/bytes/encoding.h"
#include "adapters/files/cells/dates.h"
#include "adapters/files/cells/numbers.h"
#include "adapters/files/tables/csv.h"
#include "adapters/files/tables/header.h"
#include "adapters/files/tables/header_search.h"
#include "adapters/files/tables/table_settings.h"
#include "capstock/v1/plant.pb.h"
#include "offline/model/faults.h"

namespace capstock {

// A column that a kind of table may have.
struct Role {
  enum Flag : uint8_t { kOptional = 0, kRequired = 1, kQuantity = 2 };

  Role(const char* role) : name(role) {}             // NOLINT(*-explicit-*)
  Role(std::string role) : name(std::move(role)) {}  // NOLINT(*-explicit-*)
  Role(absl::string_view role) : name(role) {}       // NOLINT(*-explicit-*)
  Role(std::string role, const Words& usual, int kinds = kOptional)
      : name(std::move(role)), headers(usual), flags(kinds) {}

  // Its column, or -1. The item's code has the same headers in every table.
  int In(const Header& header) const;

  std::string name;  // One that ends in _ takes a number after it.
  Words headers;     // None where the table's reader finds the column in a way of its own.
  int flags = kOptional;
};

// What to read, and how to tell the user to settle what the file leaves open.
struct TableRequest {
  // Such as "history.format.date_order", or "--date-order".
  std::string KeyName(absl::string_view field) const;
  // Such as "set history.format.decimal to point or comma".
  std::string Setting(absl::string_view field, absl::string_view values) const;

  v1::TableFormat format;  // Without faults.
  // Where `format` comes from: a key of a YAML file, such as "history.format", or "" for flags.
  std::string format_key;
  // Those that the format may name a column for.
  std::vector<Role> roles;
  // The roles that a row lacks to be the header; by default, the required ones that it has no
  // column for. The first row that lacks none, under any separator or on any sheet, starts the
  // table.
  std::function<std::vector<std::string>(const Header&, const Row&)> lacking;
  // Where the settings such as `only` stand, if that is not `format_key`.
  std::optional<std::string> settings_key;
  // Whether those are also for other tables, so that one may name a column that this one lacks.
  bool shares_settings = false;
};

// The request for a table that the plant file gives under `key`, with its settings beside it.
inline TableRequest RequestFor(v1::TableFormat format, const std::string& key,
                               std::vector<Role> roles) {
  return {.format = std::move(format),
          .format_key = key.empty() ? "" : key + ".format",
          .roles = std::move(roles),
          .settings_key = key};
}

// The roles among `columns` whose column is -1.
std::vector<std::string> Lacking(std::initializer_list<std::pair<const char*, int>> columns);

// Whether a cell labels a total, as "Grand total" and "Summe" do.
bool IsTotalLabel(absl::string_view cell);
// Whether it starts or ends with such a word, as "Total AX-1" and "January total" do.
bool IsSubtotalLabel(absl::string_view cell);
// Whether such a label stands in one of the columns `keys`, such as the item and the date, or first
// in a row that lacks one of those. In a row that has them all, Total is a customer or a brand.
bool IsTotalRow(const Row& row, std::initializer_list<int> keys);

// Whether a cell holds a spreadsheet's error, such as #N/A.
bool IsErrorValue(absl::string_view cell);

// Streams its file anew for each pass, so memory does not grow with the rows. Errors name the file
// and the line.
class Table {
 public:
  static absl::StatusOr<Table> Open(Source source, TableRequest request);

  Row header() const { return {header_line_, header_}; }
  const Header& columns() const { return columns_; }
  // The column that has one of the request's roles, or -1, and those of all its roles.
  int Column(absl::string_view role) const;
  std::vector<int> Columns() const;
  const v1::TableFormat& format() const { return request_.format; }
  SettingNames settings() const { return {request_.settings_key.value_or(request_.format_key)}; }
  bool shares_settings() const { return request_.shares_settings; }
  bool is_workbook() const { return reading_.separator == '\0'; }

  // Visits the rows below the header, but for blank ones, rules, page titles and repeats of the
  // header. A row with more cells than the header is an error, since they would be out of line.
  // `visit` may end it early, with Enough().
  absl::Status ForEachRow(RowVisitor visit) const;
  // InvalidArgument if there are more rows than `most`. It holds none of them, so it is quick.
  absl::Status CheckRows(int64_t most) const;

  struct Conventions {
    std::vector<std::string> Questions() const;

    DecimalMark decimal = DecimalMark::kPoint;
    DateOrder date_order = DateOrder::kDayFirst;
    // Whether the cells themselves showed each, and it made a difference.
    bool decimal_shown = false;
    bool date_order_shown = false;
    // Where the file leaves one open, so that it is a guess: the message that asks for it.
    std::string date_question;
    std::string decimal_question;
  };
  // How numbers and dates are written: by the request's format, or else as the whole file shows.
  // `date_column` may be -1; with kDatesInHeader the dates are those in the header.
  static constexpr int kDatesInHeader = -2;
  absl::StatusOr<Conventions> Survey(std::span<const int> number_columns, int date_column) const;
  // The same, but what the file leaves open is no error. That is for finding its other faults.
  absl::StatusOr<Conventions> Guess(std::span<const int> number_columns, int date_column) const;

  // The same for dates alone, in several columns. Ignores -1.
  absl::StatusOr<DateOrder> OrderOfDates(std::span<const int> columns) const;

  // Adds to `format` what the cells showed, so that a later file need not show it again.
  static void Record(const Conventions& conventions, v1::TableFormat& format);

  // The item's code in a cell. InvalidArgument if it is blank or a spreadsheet's error.
  absl::StatusOr<absl::string_view> CodeAt(const Row& row, int column) const;

  // InvalidArgument if one of `columns` has the same header as another column. Ignores -1.
  absl::Status CheckDistinct(std::span<const int> columns) const;

  // InvalidArgument if `column` was taken for `role` by a header such as "Sold (EUR)". Ignores -1.
  absl::Status CheckCountsUnits(int column, absl::string_view role) const;
  // The same for a header such as "On Hand (cases)".
  absl::Status CheckNotPacks(int column, absl::string_view role) const;

  // The setting that gives `column` a role, such as: --column item="Nr". For -1 it says HEADER.
  std::string Naming(absl::string_view role, int column = -1) const;

  // InvalidArgument if the header of `column` nearly spells one of `known`.
  absl::Status CheckSpelling(int column, std::span<const std::string> known) const;

  // "FILE:LINE", and with a column "FILE:LINE: HEADER".
  std::string Where(const Row& row, int column = -1) const;
  const std::string& name() const { return name_; }
  // Such as "windows-1252 text, separated by semicolons".
  const std::string& Description() const { return reading_.description; }

 private:
  // One way to read the file as rows: with some separator, or from some sheet.
  struct Reading {
    std::function<absl::Status(RowVisitor)> scan;
    std::string description;
    char separator = '\0';
    std::string sheet;
  };

  Table(std::string name, TableRequest request)
      : name_(std::move(name)), request_(std::move(request)) {}

  absl::StatusOr<std::vector<Reading>> Readings(Source source) const;
  absl::Status FindHeader(const std::vector<Reading>& readings);
  absl::Status NoHeader(const HeaderCandidate& nearest, const Reading& reading) const;
  absl::Status CheckSettings() const;
  bool IsFurniture(const Row& row) const;
  absl::StatusOr<DateOrder> OrderOf(const DateSurvey& dates) const;
  absl::StatusOr<std::optional<DecimalMark>> DecimalHint(int date_column, const DateSurvey& dates,
                                                         DateOrder order) const;

  std::string name_;
  TableRequest request_;
  Reading reading_;
  int64_t header_line_ = 0;
  std::shared_ptr<const HeaderCandidate> found_;
  std::vector<absl::string_view> header_;
  Header columns_;
};

}  // namespace capstock
