#include "adapters/erp/position/open_orders_file.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/str_join.h"
#include "adapters/erp/columns/listed_rows.h"
#include "adapters/erp/columns/process_words.h"
#include "adapters/erp/columns/row_units.h"
#include "adapters/erp/position/order_doubts.h"
#include "adapters/erp/position/order_layout.h"
#include "adapters/erp/position/order_status.h"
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
  OpenOrderReader(const Table& table, const OrderLayout& layout, Table::Conventions conventions)
      : table_(table), at_(layout), conventions_(std::move(conventions)) {}

  absl::StatusOr<v1::PlantPosition::OpenOrders> Read() && {
    questions_.Add(table_.CheckDistinct(
        std::array{at_.item, at_.quantity, at_.date, at_.delivered, at_.cancelled}));
    questions_.Add(units_.Check(at_.quantity, "quantity"));
    for (const auto& [role, part] :
         {std::pair("delivered", at_.delivered), {"cancelled", at_.cancelled}}) {
      questions_.Add(units_.Check(part, role));
      if (part >= 0 && !units_.Converts(part) && !units_.Converts(at_.quantity) &&
          NamesBaseUnits(table_.header()[at_.quantity]) != NamesBaseUnits(table_.header()[part]))
        questions_.Add(absl::StrCat(
            table_.Where(table_.header()), ": only one of ", units_.Description(at_.quantity),
            " and ", units_.Description(part), " is in base units; export both in base units"));
    }
    // Dates that could be read in two ways would move every order, so they stop the whole list.
    for (const std::string& question : conventions_.Questions()) questions_.Add(question);
    RETURN_IF_ERROR(table_.ForEachRow([this](const Row& row) {
      if (const absl::Status fault = ReadRow(WithItsOrder(row)); first_fault_.ok())
        first_fault_ = fault;
      return absl::OkStatus();
    }));
    labels_.AddQuestions(questions_);
    units_.AddQuestions(questions_);
    doubts_.AddQuestions(questions_);
    questions_.Add(first_fault_);
    RETURN_IF_ERROR(questions_.Ask());
    for (const std::string& condition : labels_.filter().Unmatched()) {
      // A short list may truly have no row for a plant, so this is no error.
      orders_.add_notes(absl::StrCat("No row of ", table_.name(), " has ", Quoted(condition),
                                     ", which ", table_.settings().Name("only"),
                                     " asks for; check its spelling."));
    }
    AddNotes();
    return std::move(orders_);
  }

 private:
  absl::StatusOr<double> OpenUnits(const Row& row) const {
    double units = 0;
    for (const auto& [column, sign] :
         {std::pair(at_.quantity, 1), {at_.delivered, -1}, {at_.cancelled, -1}}) {
      if (sign < 0 && row[column].empty()) continue;
      const std::optional<double> number = row.Number(column, conventions_.decimal);
      if (!number || std::abs(*number) > kMaxQuantity)
        return Invalid(table_.Where(row, column), ": want a quantity, got ", Quoted(row[column]));
      ASSIGN_OR_RETURN(const double size, units_.At(row, column, conventions_.decimal));
      units += sign * *number * size;
    }
    return Tidy(units);
  }

  std::vector<int> UnusedColumns() const {
    std::vector<int> used = at_.Columns();
    std::ranges::copy(units_.Columns(), std::back_inserter(used));
    std::vector<int> unused;
    for (int column = 0; column < table_.columns().size(); ++column) {
      if (std::ranges::count(used, column) == 0 && !labels_.Accounts(column))
        unused.push_back(column);
    }
    return unused;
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

  // An export may give an order's number and its status only on the first of its lines. The result
  // is valid until the next call.
  Row WithItsOrder(Row row) {
    if (!row[at_.reference].empty())
      first_line_ = std::vector<std::string>(row.cells.begin(), row.cells.end());
    if (!row[at_.reference].empty() || row[at_.item].empty() || first_line_.empty() ||
        !row[status_column_].empty())
      return row;
    cells_.assign(row.cells.begin(), row.cells.end());
    cells_.resize(std::max(cells_.size(), first_line_.size()));
    for (int column = 0; column < std::ssize(first_line_); ++column) {
      if (cells_[column].empty() &&
          (column == status_column_ || labels_.filter().ChoosesBy(column)))
        cells_[column] = first_line_[column];
    }
    row.cells = cells_;
    return row;
  }

  // Empty for a row that counts.
  std::string WhyLeftOut(const Row& row, const absl::StatusOr<double>& units) {
    if (IsTotalRow(row, {at_.item, at_.date}) ||
        (row[at_.item].empty() && row[at_.date >= 0 ? at_.date : at_.reference].empty()))
      return "of totals or remarks";
    if (std::string why = labels_.filter().WhyLeftOut(row); !why.empty()) return why;
    // A line for freight has a text of its own. A report that gives a code only once does not.
    const absl::string_view text = row[description_];
    if (row[at_.item].empty() && !text.empty() && text != last_description_)
      return "without an item's code";
    last_description_ = std::string(text);
    questions_.Add(table_.columns().IsNamed("quantity")
                       ? ""
                       : DoubtOfQuantityToPost(table_, at_, row, conventions_.decimal));
    if (units.ok() && *units <= 0) return "with nothing open";
    const RowLabels::Verdict verdict = labels_.Of(row, units.value_or(0));
    return verdict.standing == Standing::kLeftOut ? labels_.Reason(row, verdict) : "";
  }

  absl::Status ReadRow(const Row& row) {
    const absl::StatusOr<double> units = OpenUnits(row);
    if (const std::string why = WhyLeftOut(row, units); !why.empty()) {
      ++left_out_[why];
      return absl::OkStatus();
    }
    RETURN_IF_ERROR(table_.CodeAt(row, at_.item).status());
    doubts_.Add(row, row[at_.item], units.value_or(0));
    v1::PlantPosition::OpenOrder& order = *orders_.add_rows();
    order.set_item(std::string(CodeOf(row[at_.item])));
    order.set_quantity(units.value_or(0));
    order.set_reference(std::string(row[at_.reference]));
    if (!row[status_column_].empty() && statuses_.size() <= kMostReasons)
      statuses_.insert(Quoted(row[status_column_]));
    // Given only its week, a receipt may come as late as Friday, and a customer may call on Monday.
    const int weekday = at_.kind == OrderKind::kReceipts ? 4 : 0;
    absl::StatusOr<std::optional<absl::CivilDay>> date = dates_.DueAt(row, weekday);
    if (date.ok() && !*date) date = second_dates_.DueAt(row, weekday);
    if (date.ok() && *date) order.set_date(absl::FormatCivilTime(**date));
    undated_ += date.ok() && !*date ? 1 : 0;
    absl::Status fault = units.status();
    fault.Update(date.status());
    fault.Update(units_.Add(row, order.item(), order.quantity()));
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
                     units_.Description(at_.quantity),
                     at_.delivered >= 0 ? " less " + units_.Description(at_.delivered) : "",
                     at_.cancelled >= 0 ? " less " + units_.Description(at_.cancelled) : "",
                     at_.date >= 0 ? ", the date from " + Quoted(header[at_.date]) : "",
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
  Table::Conventions conventions_;
  RowUnits units_{table_, std::array{at_.quantity, at_.delivered, at_.cancelled},
                  RowUnits::Usual::kOfTheTrade};
  RowLabels labels_{table_, "open", "closed"};
  int status_column_ = WatchOrderStatuses(table_, at_, labels_);
  OrderDoubts doubts_{table_, at_, UnusedColumns(), conventions_};
  Questions questions_;
  absl::Status first_fault_;
  int description_ = table_.columns().FindIf(
      [](absl::string_view header) { return MentionsStem(header, words::common::descriptions); });
  OptionalDates dates_{table_, at_.date};
  OptionalDates second_dates_{table_, at_.second_date};
  OptionalDates starts_{table_, at_.start};
  OptionalDates placed_{table_, at_.placed};
  std::map<std::string, int64_t> left_out_;  // Rows, by reason.
  std::set<std::string> statuses_;           // Of the rows that count.
  std::vector<std::string> first_line_;      // Of the latest order.
  std::vector<absl::string_view> cells_;
  std::string last_description_;
  std::string unread_start_;  // Why, for the first such row.
  int64_t undated_ = 0;
  v1::PlantPosition::OpenOrders orders_;
};

absl::StatusOr<v1::PlantPosition::OpenOrders> ReadOrderTable(const Source& source,
                                                             const v1::TableFormat& format,
                                                             OrderKind kind,
                                                             const std::string& key) {
  // No flag names a list's columns, so the plant file has to, wherever the list comes from.
  TableRequest request =
      RequestFor(format, kind == OrderKind::kReceipts ? "receipts" : "customer_orders",
                 {"item", "quantity", "delivered", "cancelled", "date", "order", "status", "unit",
                  "conversion", "start", "order_date", "process", "cores"});
  request.settings_key = key;
  request.shares_settings = key.empty();
  request.lacking = [kind](const Header& header, const Row& /*row*/) {
    const OrderLayout at(header, kind);
    return Lacking(
        {{"item", at.item}, {"quantity", at.quantity}, {"date", at.ShowsOrders() ? 0 : at.date}});
  };
  ASSIGN_OR_RETURN(const Table table, Table::Open(source, std::move(request)));
  RETURN_IF_ERROR(table.CheckRows(kMaxListRows));
  ASSIGN_OR_RETURN(const OrderLayout at, OrderLayout::Of(table, kind));
  std::vector<int> numbers = {at.quantity, at.delivered, at.cancelled};
  std::ranges::copy(RowUnits(table, numbers, RowUnits::Usual::kOfTheTrade).NumberColumns(),
                    std::back_inserter(numbers));
  ASSIGN_OR_RETURN(Table::Conventions conventions, table.Guess(numbers, at.date));
  return OpenOrderReader(table, at, std::move(conventions)).Read();
}

}  // namespace

absl::StatusOr<v1::PlantPosition::OpenOrders> ReadOpenOrders(const Source& source,
                                                             const v1::TableSource& settings,
                                                             OrderKind kind,
                                                             const std::string& key) {
  const auto read = [&](const v1::TableFormat& format) {
    return ReadOrderTable(source, format, kind, key);
  };
  ASSIGN_OR_RETURN(v1::PlantPosition::OpenOrders orders, ReadInOneRound(FormatOf(settings), read));
  *orders.mutable_settings() = settings;
  orders.mutable_settings()->clear_file();
  return orders;
}

}  // namespace capstock
