#include "adapters/erp/history/history_table.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "adapters/erp/columns/column_profile.h"
#include "adapters/erp/history/row_meaning.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr int64_t kRowsForHints = 2000;

// With the columns that `columns` names.
v1::TableFormat WholeFormat(const v1::HistorySource& settings) {
  v1::TableFormat format = settings.format();
  std::vector<const google::protobuf::FieldDescriptor*> named;
  const auto* reflection = v1::HistorySource::Columns::GetReflection();
  reflection->ListFields(settings.columns(), &named);
  for (const auto* role : named)
    (*format.mutable_columns())[role->name()] = reflection->GetString(settings.columns(), role);
  return format;
}

// Where a table may have its items, in the order in which that is tried.
enum class Items : uint8_t { kInAColumn, kInHeadings, kOverColumns };

absl::StatusOr<Table> OpenWith(const Source& source, const HistoryRequest& request, Items items) {
  const auto lacking = [items](const Header& header, const Row& row) {
    if (items == Items::kOverColumns)
      return Lacking({{"item", HistoryLayout::WithItemColumns(header, row) ? 0 : -1}});
    HistoryLayout layout = HistoryLayout::Of(header, row, {});
    if (items == Items::kInHeadings && layout.periods.empty()) layout.item = 0;
    return layout.Lacking();
  };
  return Table::Open(source, {.format = WholeFormat(request.settings),
                              .format_key = request.from_plant_file ? "history.format" : "",
                              .roles = HistoryLayout::Roles(),
                              .lacking = lacking});
}

// Whether the rows bear out a column per item: each date comes once, and each column holds mostly
// numbers, which are not one long code over and over.
bool HoldsItemColumns(const Table& table, const HistoryLayout& layout) {
  absl::flat_hash_set<std::string> dates;
  std::vector<ColumnProfile> numbers(layout.items.size());
  std::vector<int64_t> texts(layout.items.size());
  bool repeats = false;
  const absl::Status read = table.ForEachRow([&](const Row& row) {
    if (row[layout.date].empty() || IsTotalLabel(row[layout.date])) return absl::OkStatus();
    repeats = !dates.emplace(row[layout.date]).second;
    for (size_t i = 0; i < numbers.size(); ++i) {
      const int column = layout.items[i];
      if (row.Number(column, DecimalMark::kPoint) || row.Number(column, DecimalMark::kComma)) {
        numbers[i].Add(row[column], 0, 0, 0);
      } else if (!IsExactly(row[column], {"-", "NA", "N/A", "n/a", "NaN", "NULL"}) &&
                 !row[column].empty()) {
        ++texts[i];
      }
    }
    return repeats || std::ssize(dates) == kRowsForHints ? Enough() : absl::OkStatus();
  });
  for (size_t i = 0; i < numbers.size(); ++i) {
    const ColumnProfile& own = numbers[i];
    if (2 * texts[i] > own.rows() ||
        (own.rows() > 1 && own.IsSerialNumbers() && own.values().size() == 1))
      return false;
  }
  return read.ok() && !repeats;
}

// A column with a vague header has a role if one of its first labels is known in that role.
absl::StatusOr<HistoryLayout::Hints> HintsOf(const Table& table, const v1::HistorySource& settings,
                                             std::span<const int> settled) {
  int type = table.columns().Find("", words::history::vague_type);
  if (std::ranges::count(settled, type) > 0) type = -1;
  const int status = table.columns().Find("", words::history::vague_status);
  HistoryLayout::Hints hints = {.movement_type = settings.movement_types().empty() ? -1 : type};
  if (std::max(type, status) < 0) return hints;
  int64_t rows = 0;
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) {
    const std::string word = Simplified(row[status]);
    if (KnownEffect(row[type]) == Effect::kDemand) hints.movement_type = type;
    if (IsAmong(word, words::history::done) || IsAmong(word, words::history::cancelled))
      hints.status = status;
    return ++rows < kRowsForHints ? absl::OkStatus() : Enough();
  }));
  return hints;
}

absl::Status CheckSettingsApply(const HistoryTable& history, const HistoryRequest& request) {
  using enum HistoryLayout::Kind;
  const v1::HistorySource& settings = request.settings;
  const HistoryLayout& layout = history.layout;
  const Table& table = history.table;
  const auto is_pattern = [](const auto& entry) { return IsPattern(entry.first); };
  const struct {
    bool idle;
    const char* key;
    const char* why;
  } checks[] = {
      {!settings.movement_types().empty() && layout.kind != kMovementType, "movement_types",
       layout.kind == kPeriodColumns
           ? "a table with a column per period has no types; filter its rows instead"
           : "no column holds a movement type; name it as the column movement_type"},
      {!settings.customer_locations().empty() && layout.kind != kLocations, "customer_locations",
       "the rows are not read as moves; name the columns source and destination"},
      {!settings.only().empty() && layout.kind == kItemColumns, "only",
       "each item has a column of its own; ignore the columns that are not to count"},
      {!settings.production_use().empty() && !layout.IsDirected(), "production_use",
       "no type or location says which rows production used; remove it"},
      {!settings.units().empty() && layout.unit < 0, "units",
       "no column holds a unit; name it as the column unit"},
      {!settings.negative_is().empty() && layout.IsDirected() && !layout.is_ledger &&
           settings.only().empty() && std::ranges::none_of(settings.movement_types(), is_pattern),
       "negative_is", "the type or the locations say what each row is; remove it"}};
  for (const auto& [idle, key, why] : checks) {
    if (idle)
      return Invalid(table.name(), ": ", SettingName(request, key), " has no effect, since ", why);
  }
  const std::vector<int> used = layout.AllColumns();
  const v1::TableFormat format = WholeFormat(settings);
  for (const auto& [role, header] : format.columns()) {
    if (std::ranges::count(used, table.columns().Headed(header)) == 0) {
      return Invalid(table.name(), ": naming ", Quoted(header), " as ", role,
                     " has no effect beside ", layout.Description(table.header()),
                     "; remove that, or ignore the others");
    }
  }
  return absl::OkStatus();
}

}  // namespace

std::string SettingName(const HistoryRequest& request, absl::string_view key) {
  return request.from_plant_file ? absl::StrCat("history.", key, " in the plant file")
                                 : SettingNames().Name(key);
}

absl::StatusOr<HistoryTable> HistoryTable::Open(const Source& source,
                                                const HistoryRequest& request) {
  absl::StatusOr<Table> table = OpenWith(source, request, Items::kInAColumn);
  const absl::Status with_item = table.status();
  if (!table.ok()) table = OpenWith(source, request, Items::kInHeadings);
  const bool over_columns = !table.ok();
  if (over_columns) table = OpenWith(source, request, Items::kOverColumns);
  if (!table.ok()) return with_item;
  HistoryTable history = {.table = *std::move(table), .if_no_headings = with_item};
  const Header& header = history.table.columns();

  const auto settle = [&](const char* key, const std::string& text) {
    if (history.settled.emplace_back(header.Headed(text)) >= 0) return absl::OkStatus();
    return Invalid(history.table.Where(history.table.header()), ": no column is headed ",
                   Quoted(text), "; correct ", SettingName(request, key));
  };
  for (const std::string& text : request.settings.ignore_columns())
    RETURN_IF_ERROR(settle("ignore_columns", text));
  const std::vector<int> ignored = history.settled;
  for (const std::string& text : request.settings.only())
    RETURN_IF_ERROR(settle("only", SplitCondition(text).first));

  ASSIGN_OR_RETURN(const HistoryLayout::Hints hints,
                   HintsOf(history.table, request.settings, ignored));
  const HistoryLayout& layout = history.layout =
      HistoryLayout::Of(header, history.table.header(), hints, ignored);
  if (over_columns) {
    const auto by_item = HistoryLayout::WithItemColumns(header, history.table.header(), ignored);
    if (!by_item || !HoldsItemColumns(history.table, *by_item)) return with_item;
    history.layout = *by_item;
    history.if_no_headings = absl::OkStatus();
  }
  for (const std::string& role : layout.Lacking()) {
    if (role != "item" || with_item.ok())
      return Invalid(history.table.name(), ": no column is left for the ", role, "; correct ",
                     SettingName(request, "ignore_columns"));
  }
  RETURN_IF_ERROR(CheckSettingsApply(history, request));
  RETURN_IF_ERROR(history.table.CheckDistinct(layout.AllColumns()));
  RETURN_IF_ERROR(
      history.table.CheckCountsUnits(std::max(layout.quantity, layout.demand), "quantity"));
  RETURN_IF_ERROR(history.table.CheckCountsUnits(layout.returns, "returns"));
  ASSIGN_OR_RETURN(
      history.conventions,
      history.table.Guess(layout.NumberColumns(),
                          layout.periods.empty() ? layout.date : Table::kDatesInHeader));
  return history;
}

v1::HistorySource HistoryTable::Settings(const HistoryRequest& request) const {
  v1::HistorySource settings = request.settings;
  settings.clear_columns();
  v1::TableFormat& format = *settings.mutable_format() = WholeFormat(request.settings);
  for (const auto& [role, column] : layout.ByRole())
    (*format.mutable_columns())[role] = std::string(table.header()[column]);
  Table::Record(conventions, format);
  return settings;
}

}  // namespace capstock
