#include "adapters/erp/position/open_orders_file.h"

#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/str_join.h"
#include "adapters/erp/history/outline.h"
#include "adapters/erp/position/order_layout.h"
#include "adapters/erp/position/order_status.h"
#include "adapters/erp/position/pack_sizes.h"
#include "adapters/erp/position/states_file.h"
#include "adapters/erp/process_words.h"
#include "adapters/erp/row_meaning.h"
#include "adapters/erp/systems.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/line_numbers.h"
#include "adapters/files/tables/optional_dates.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/item/item_plan.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

class OpenOrderReader {
 public:
  OpenOrderReader(const Table& table, const OrderLayout& layout, const v1::HistorySource& filters,
                  std::string only_key)
      : table_(table),
        at_(layout),
        dates_(table, at_.date),
        second_dates_(table, at_.second_date),
        starts_(table, at_.start),
        filter_(table, no_layout_, filters),
        only_key_(std::move(only_key)) {
    for (int column = 0; column < table.columns().size(); ++column) {
      if (Mentions(table.header()[column], topic::kSite) && !filter_.IsFiltered(column) &&
          column != at_.item && column != at_.date)
        sites_[column];
    }
  }

  absl::StatusOr<v1::PlantPosition::OpenOrders> Read() && {
    RETURN_IF_ERROR(
        table_.CheckDistinct(std::array{at_.item, at_.quantity, at_.date, at_.delivered}));
    RETURN_IF_ERROR(packs_.Check(at_.quantity, "quantity"));
    RETURN_IF_ERROR(packs_.Check(at_.delivered, "delivered"));
    if (at_.delivered >= 0 && packs_.column() < 0 &&
        NamesBaseUnits(table_.header()[at_.quantity]) !=
            NamesBaseUnits(table_.header()[at_.delivered]))
      return Invalid(table_.Where(table_.header()), ": only one of ",
                     packs_.Description(at_.quantity), " and ", packs_.Description(at_.delivered),
                     " is in base units; export both in base units");
    // Dates that could be read in two ways would move every order, so they stop the whole list.
    ASSIGN_OR_RETURN(
        conventions_,
        table_.Survey(std::array{at_.quantity, at_.delivered, packs_.column()}, at_.date));
    RETURN_IF_ERROR(at_.CheckDoubts(table_, conventions_));
    RETURN_IF_ERROR(table_.ForEachRow([this](const Row& row) { return ReadRow(row); }));
    for (const auto& [key, value] : filter_.Unmatched()) {
      // A short list may truly have no row for a plant, so this is no error.
      orders_.add_notes(absl::StrCat("No row of ", table_.name(), " has ", Quoted(value),
                                     ", which ", only_key_, " asks for; check its spelling."));
    }
    AddNotes();
    return std::move(orders_);
  }

 private:
  absl::StatusOr<double> OpenUnits(const Row& row) const {
    double units = 0;
    for (const auto& [column, sign] : {std::pair(at_.quantity, 1), {at_.delivered, -1}}) {
      if (sign < 0 && row[column].empty()) continue;
      const std::optional<double> number = row.Number(column, conventions_.decimal);
      if (!number || std::abs(*number) > kMaxQuantity)
        return Invalid(table_.Where(row, column), ": want a quantity, got ", Quoted(row[column]));
      ASSIGN_OR_RETURN(const double size, packs_.At(row, column, conventions_.decimal));
      units += sign * *number * size;
    }
    return Tidy(units);
  }

  absl::Status CheckUnit(const Row& row, const std::string& item) {
    const std::string unit(row[at_.unit]);
    if (unit.empty() || packs_.Converts(at_.quantity) ||
        NamesBaseUnits(table_.header()[at_.quantity]) ||
        Simplified(units_.try_emplace(item, unit).first->second) == Simplified(unit))
      return absl::OkStatus();
    return Invalid(table_.Where(row, at_.unit), ": this item is counted in both ",
                   Quoted(units_[item]), " and ", Quoted(unit),
                   "; export its orders in the unit of its stock");
  }

  // Without a start or a process, the order list says what it assumes in their place.
  absl::Status ReadWork(const Row& row, v1::PlantPosition::OpenOrder& order) {
    const absl::StatusOr<std::optional<absl::CivilDay>> start = starts_.DueAt(row, 0);
    if (start.ok() && *start) order.set_start_date(absl::FormatCivilTime(**start));
    if (!start.ok() && unread_start_.empty()) unread_start_ = std::string(start.status().message());
    if (const auto placed = placed_.At(row); placed.ok() && *placed)
      order.set_order_date(absl::FormatCivilTime(**placed));
    order.set_process(std::string(ProcessNamed(row[at_.process])));
    if (row[at_.cores].empty()) return absl::OkStatus();
    const double cores = row.Number(at_.cores, conventions_.decimal).value_or(-1);
    if (cores < 0 || cores > kMaxQuantity)
      return Invalid(table_.Where(row, at_.cores), ": want a quantity, got ",
                     Quoted(row[at_.cores]));
    order.set_cores(cores);
    return absl::OkStatus();
  }

  // Empty for a row that counts.
  std::string WhyLeftOut(const Row& row) {
    if (IsTotalRow(row, {at_.item, at_.date}) || (row[at_.item].empty() && row[at_.date].empty()))
      return "of totals or remarks";
    if (RowMeaning::Verdict verdict = filter_.Of(row); verdict.effect == Effect::kOther)
      return std::move(verdict.reason);
    // A line for freight has a text of its own. A report that gives a code only once does not.
    const absl::string_view text = row[description_];
    if (row[at_.item].empty() && !text.empty() && text != last_description_)
      return "without an item's code";
    last_description_ = std::string(text);
    return status_.WhyNotOpen(row);
  }

  absl::Status ReadRow(const Row& row) {
    std::string why = WhyLeftOut(row);
    const absl::StatusOr<double> units = OpenUnits(row);
    if (why.empty() && units.ok() && *units <= 0) why = "with nothing open";
    if (!why.empty()) {
      ++left_out_[why];
      return absl::OkStatus();
    }
    RETURN_IF_ERROR(table_.CodeAt(row, at_.item).status());
    for (auto& [column, first] : sites_) {
      if (first.empty()) first = std::string(row[column]);
      if (row[column].empty() || row[column] == first) continue;
      return Invalid(table_.Where(row, column), ": the list has both ", Quoted(first), " and ",
                     Quoted(row[column]), "; say which counts, as in ", only_key_, " ",
                     Quoted(absl::StrCat(table_.header()[column], "=", first)),
                     ", once for each that does");
    }
    v1::PlantPosition::OpenOrder& order = *orders_.add_rows();
    order.set_item(std::string(CodeOf(row[at_.item])));
    order.set_quantity(units.value_or(0));
    order.set_reference(std::string(row[at_.reference]));
    if (!row[status_.status_column()].empty() && statuses_.size() <= kMostReasons)
      statuses_.insert(Quoted(row[status_.status_column()]));
    // Given only its week, a receipt may come as late as Friday, and a customer may call on Monday.
    const int weekday = at_.kind == OrderKind::kReceipts ? 4 : 0;
    absl::StatusOr<std::optional<absl::CivilDay>> date = dates_.DueAt(row, weekday);
    if (date.ok() && !*date) date = second_dates_.DueAt(row, weekday);
    if (date.ok() && *date) order.set_date(absl::FormatCivilTime(**date));
    undated_ += date.ok() && !*date ? 1 : 0;
    absl::Status fault = units.status();
    fault.Update(date.status());
    fault.Update(CheckUnit(row, order.item()));
    fault.Update(ReadWork(row, order));
    order.set_fault(std::string(fault.message()));
    return absl::OkStatus();
  }

  void AddNotes() {
    const bool receipts = at_.kind == OrderKind::kReceipts;
    const char* what = receipts ? "receipt" : "customer order";
    const Row header = table_.header();
    orders_.add_notes(
        absl::StrCat("Read ", Counted(orders_.rows_size(), what), ": the quantity from ",
                     packs_.Description(at_.quantity),
                     at_.delivered >= 0 ? " less " + packs_.Description(at_.delivered) : "",
                     ", the date from ", Quoted(header[at_.date]),
                     at_.second_date >= 0 ? " or else " + Quoted(header[at_.second_date]) : "",
                     at_.start >= 0 ? ", the start from " + Quoted(header[at_.start]) : "", "."));
    if (!unread_start_.empty())
      orders_.add_notes(
          absl::StrCat("A start date that cannot be read is left out: ", unread_start_));
    for (std::string& note : NotesOnLineNumbers(table_)) orders_.add_notes(std::move(note));
    if (undated_ > 0) {
      orders_.add_notes(
          absl::StrCat("Of those, ", undated_, " without a date ",
                       receipts ? "count as due within the lead time." : "count as due now."));
    }
    if (!statuses_.empty() && statuses_.size() <= kMostReasons)
      orders_.add_notes(
          absl::StrCat("Statuses taken as open: ", absl::StrJoin(statuses_, ", "), "."));
    size_t reasons = 0;
    for (const auto& [reason, rows] : left_out_) {
      if (++reasons <= kMostReasons)
        orders_.add_notes(absl::StrCat("Rows of ", what, "s left out: ", rows, " ", reason, "."));
    }
  }

  static constexpr size_t kMostReasons = 10;

  const Table& table_;
  OrderLayout at_;
  PackSizes packs_ = PackSizes::OfOrderLines(table_, std::array{at_.quantity, at_.delivered});
  int description_ = table_.columns().FindIf([](absl::string_view header) {
    return MentionsStem(header,
                        "description desc text memo bezeichnung beschreibung kurztext designation "
                        "libelle descripcion");
  });
  OptionalDates dates_;
  OptionalDates second_dates_;
  OptionalDates starts_;
  OptionalDates placed_{table_, at_.placed};
  HistoryLayout no_layout_;
  RowMeaning filter_;
  OrderStatus status_{table_, at_, filter_};
  std::string only_key_;  // How the user gives a condition.
  Table::Conventions conventions_;
  std::map<int, std::string> sites_;          // By column that names a plant: its first value.
  std::map<std::string, std::string> units_;  // By item.
  std::map<std::string, int64_t> left_out_;   // Rows, by reason.
  std::set<std::string> statuses_;            // Of the rows that count.
  std::string last_description_;
  std::string unread_start_;  // Why, for the first such row.
  int64_t undated_ = 0;
  v1::PlantPosition::OpenOrders orders_;
};

}  // namespace

absl::StatusOr<v1::PlantPosition::OpenOrders> ReadOpenOrders(const Source& source,
                                                             const v1::TableSource& settings,
                                                             OrderKind kind,
                                                             const std::string& key) {
  const auto lacking = [kind](const Header& header, const Row& /*row*/) {
    const OrderLayout at(header, kind);
    return Lacking({{"item", at.item}, {"quantity", at.quantity}, {"date", at.date}});
  };
  // No flag names a list's columns, so the plant file has to, wherever the list comes from.
  const std::string own_key = kind == OrderKind::kReceipts ? "receipts" : "customer_orders";
  ASSIGN_OR_RETURN(
      const Table table,
      Table::Open(source, {.format = settings.format(),
                           .format_key = own_key + ".format",
                           .roles = {"item", "quantity", "delivered", "date", "order", "status",
                                     "start", "order_date", "process", "cores"},
                           .lacking = lacking}));
  RETURN_IF_ERROR(table.CheckRows(StatesFile::kMaxRows));
  v1::HistorySource filters;
  for (const std::string& condition : settings.only()) {
    if (table.columns().Headed(SplitCondition(condition).first) >= 0) {
      filters.add_only(condition);
    } else if (!key.empty()) {
      return Invalid(table.Where(table.header()), ": ", key, ".only: ", Quoted(condition),
                     " names no column; write it as HEADER=VALUE");
    }
  }
  ASSIGN_OR_RETURN(const OrderLayout layout, OrderLayout::Of(table, kind));
  ASSIGN_OR_RETURN(
      v1::PlantPosition::OpenOrders orders,
      OpenOrderReader(table, layout, filters, key.empty() ? "--only" : key + ".only:").Read());
  *orders.mutable_settings() = settings;
  orders.mutable_settings()->clear_file();
  return orders;
}

}  // namespace capstock
