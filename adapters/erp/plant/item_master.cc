#include "adapters/erp/plant/item_master.h"

#include <google/protobuf/util/message_differencer.h>

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_join.h"
#include "adapters/erp/plant/item_columns.h"
#include "adapters/erp/plant/item_status.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/optional_dates.h"
#include "adapters/files/tables/table.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using google::protobuf::FieldDescriptor;

std::vector<std::string> IgnoredColumns(const Table& table, std::span<const int> used,
                                        Questions& questions) {
  std::vector<std::string> names;
  for (int i = 1; i < v1::Item::descriptor()->field_count(); ++i) {
    // Too many words are near `min`, `max`, `fill_rate`, the texts and the columns from the hours
    // on.
    const FieldDescriptor& field = *v1::Item::descriptor()->field(i);
    if (field.name().size() > 3 && field.type() != FieldDescriptor::TYPE_STRING &&
        field.number() != v1::Item::kFillRateFieldNumber &&
        field.number() < v1::Item::kManufactureHoursFieldNumber)
      names.push_back(field.name());
  }
  std::vector<std::string> ignored;
  const Row header = table.header();
  for (int column = 0; column < std::ssize(header.cells); ++column) {
    if (header[column].empty() || std::ranges::find(used, column) != used.end()) continue;
    questions.Add(table.CheckSpelling(column, names));
    ignored.push_back(Quoted(header[column]));
  }
  return ignored;
}

// An export may have this column for its own ends, so one that is no target is only cleared. 97 can
// mean nothing but 97%.
bool SettleFillRate(v1::Item& item) {
  if (item.fill_rate() >= 50) item.set_fill_rate(item.fill_rate() / 100);
  if (item.fill_rate() <= 0 || item.fill_rate() >= 1) item.clear_fill_rate();
  return item.has_fill_rate();
}

// An export may repeat an item for each of its suppliers or its descriptions, and the first stands.
bool HaveTheSameValues(const v1::Item& one, const v1::Item& other) {
  google::protobuf::util::MessageDifferencer differencer;
  for (const char* name : {"supplier", "description", "price"})
    differencer.IgnoreField(v1::Item::descriptor()->FindFieldByName(name));
  return differencer.Compare(one, other);
}

// It keeps its stock and its forecast, so that its parents and its shortages are still seen.
void Block(ItemRow& row, const std::string& why) {
  row.item.set_manufacture_capacity(0);
  if (row.item.has_remanufacture_cost()) row.item.set_remanufacture_capacity(0);
  for (const char* field : {"manufacture_capacity", "remanufacture_capacity"})
    row.item.mutable_fractions()->erase(field);
  row.blocked = true;
  row.warning = absl::StrCat(row.where, ": an item ", why, " is not ordered");
}

absl::StatusOr<ItemMaster> ReadItemTable(const Source& source, const v1::TableFormat& format,
                                         Span period) {
  TableRequest request = {.format = format,
                          .format_key = "items_format",
                          .roles = {"status", "preferred", "costing_method"},
                          .lacking = [](const Header& header, const Row& /*row*/) {
                            return Lacking({{"item", header.FindItem()}});
                          }};
  for (int i = 0; i < v1::Item::descriptor()->field_count(); ++i)
    request.roles.emplace_back(v1::Item::descriptor()->field(i)->name());
  ASSIGN_OR_RETURN(const Table table, Table::Open(source, std::move(request)));
  const int code_column = table.columns().FindItem();
  const int preferred = FindPreferredFlag(table);
  ASSIGN_OR_RETURN(ItemColumns found, ItemColumns::Of(table, period, preferred));
  std::vector<int> columns;
  int end_date = -1;
  for (const ItemColumn& field : found.fields) {
    if (!field.is_text()) columns.insert(columns.end(), {field.column, field.price_unit});
    if (field.field->name() == "end_date") end_date = field.column;
  }
  ASSIGN_OR_RETURN(const Table::Conventions conventions, table.Guess(columns, -1));
  Questions questions;
  for (const std::string& question : conventions.Questions()) questions.Add(question);
  if (!format.units().empty())
    questions.Add(table.name() +
                  ": items_format.units has no effect, since an item master is in the unit of the "
                  "stock; remove it");
  columns.push_back(code_column);
  questions.Add(table.CheckDistinct(columns));
  for (const ItemColumn& field : found.fields)
    columns.insert(columns.end(), {field.column, field.unit});
  columns.insert(columns.end(), {found.make_or_buy, found.costing_method, preferred});
  ItemStatus status(table, columns, found.costing_method);
  for (int column = 0; column < table.columns().size(); ++column) {
    if (status.labels().Accounts(column)) columns.push_back(column);
  }
  const OptionalDates end_dates(table, end_date);

  ItemMaster master = {.notes = std::move(found.notes), .warnings = std::move(found.warnings)};
  const std::vector<std::string> ignored = IgnoredColumns(table, columns, questions);
  if (!ignored.empty()) {
    master.warnings.push_back(
        absl::StrCat(table.name(), ": these columns are not used: ", absl::StrJoin(ignored, ", "),
                     "; to use one, name it under items_format.columns, as in {core: HEADER}"));
  }
  // By code: the item's place among the rows, and whether that is from a preferred one.
  absl::flat_hash_map<std::string, std::pair<size_t, bool>> index;
  int64_t rows_without_code = 0;
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) {
    const absl::string_view code = row[code_column];
    if (IsTotalRow(row, {code_column}) || !status.labels().filter().WhyLeftOut(row).empty())
      return absl::OkStatus();
    if (const absl::Status blank = table.CodeAt(row, code_column).status(); !blank.ok()) {
      if (rows_without_code++ == 0)
        master.warnings.push_back(absl::StrCat(blank.message(), "; such rows are left out"));
      return absl::OkStatus();
    }
    ItemRow read = {.where = table.Where(row)};
    read.item.set_item(std::string(code));
    if (const absl::StatusOr<std::optional<absl::CivilDay>> end = end_dates.At(row); !end.ok()) {
      read.warning = absl::StrCat(end.status().message(), "; it is not used");
    } else if (const std::optional<absl::CivilDay>& date = *end) {
      read.item.set_end_date(absl::FormatCivilTime(*date));
    }
    const int idle_lead_time = found.IdleLeadTime(row, conventions.decimal);
    const int idle_cost = found.IdleCost(row, conventions.decimal);
    if (idle_cost >= 0 && idle_cost == found.standard_cost && found.other_cost < 0)
      read.warning = absl::StrCat(table.Where(row, idle_cost),
                                  ": the item's costing method does not use this cost, so it is "
                                  "not used here either; export the unit cost too");
    for (const ItemColumn& one : found.fields) {
      const FieldDescriptor* const field = one.field;
      const int column = one.column;
      if (column == end_date || column == idle_lead_time || column == idle_cost) continue;
      const std::optional<std::string> fault = one.Read(row, conventions.decimal, read.item);
      if (field->number() == v1::Item::kFillRateFieldNumber) {
        if (!row[column].empty() && !SettleFillRate(read.item)) {
          read.fill_rate_fault =
              absl::StrCat(table.Where(row, column), ": want a share below 1, such as 0.97, got ",
                           Quoted(row[column]));
          read.warning = read.fill_rate_fault + "; it is not used";
        }
        continue;
      }
      // An export may have had this column before it meant anything here, so it cannot fail an
      // item.
      if (field->number() == v1::Item::kPriceFieldNumber && (fault || read.item.price() <= 0)) {
        if (fault)
          read.warning = absl::StrCat(table.Where(row, column), ": ", *fault, "; it is not used");
        read.item.clear_price();
        continue;
      }
      if (fault && read.fault.empty())
        read.fault = absl::StrCat(table.Where(row, column), ": ", *fault);
    }
    found.SettleMakeOrBuy(row, read.item);
    if (read.fault.empty()) read.fault = found.FaultOfPurchaseUnit(table, row);
    if (const std::string why = status.WhyBlocked(row, found.MakeOrBuy(row)); !why.empty())
      Block(read, why);
    const bool is_preferred = IsYes(row[preferred]);
    const auto [entry, fresh] = index.try_emplace(code, master.rows.size(), is_preferred);
    auto& [place, has_preferred] = entry->second;
    if (fresh) {
      master.rows.push_back(std::move(read));
    } else if (is_preferred != has_preferred) {
      if (is_preferred) master.rows[place] = std::move(read);
      has_preferred = true;
    } else if (ItemRow& first = master.rows[place];
               !read.fault.empty() || !HaveTheSameValues(first.item, read.item)) {
      first.fault = absl::StrCat(
          read.where, ": this item is also at ", first.where,
          ", with other values; remove one row, or say which rows count with items_format.only");
    }
    return absl::OkStatus();
  }));
  status.AddQuestions(questions);
  for (const std::string& condition : status.labels().filter().Unmatched()) {
    const std::string message =
        absl::StrCat(table.name(), ": no row has ", Quoted(condition),
                     ", which items_format.only asks for; check its spelling");
    master.warnings.push_back(message);
    if (master.rows.empty()) questions.Add(message);
  }
  RETURN_IF_ERROR(questions.Ask());
  if (master.rows.empty()) return Invalid(table.name(), ": has a header but no items");
  return master;
}

}  // namespace

absl::StatusOr<ItemMaster> ReadItemMaster(const Source& source, const v1::TableFormat& format,
                                          Span period) {
  return ReadInOneRound(
      format, [&](const v1::TableFormat& own) { return ReadItemTable(source, own, period); });
}

}  // namespace capstock
