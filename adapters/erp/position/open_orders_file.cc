#include "adapters/erp/position/open_orders_file.h"

#include <cmath>
#include <map>
#include <utility>

#include "adapters/erp/history/outline.h"
#include "adapters/erp/position/states_file.h"
#include "adapters/erp/row_meaning.h"
#include "adapters/erp/systems.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/optional_dates.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/item/item_plan.h"
#include "engine/policy/fixed.h"
#include "offline/base/figures.h"

namespace capstock {
namespace {

// What is still to come, or else what was ordered, from which what has been delivered is taken.
constexpr absl::string_view kOpenQuantityHeaders =
    "openqty openquantity qtyopen quantityopen outstandingquantity outstandingqty qtyoutstanding "
    "remainingquantity remainingqty qtyremaining pendingqty qtytodeliver qtytoreceive balanceqty "
    "balancedue qtydue stilltobedelivered offenemenge restmenge";
constexpr absl::string_view kOrderedQuantityHeaders =
    "quantity qty orderqty orderquantity orderedqty orderedquantity qtyordered quantityordered "
    "ordered scheduledquantity menge bestellmenge auftragsmenge quantite cantidad quantita aantal";
// What a supplier has shipped is still to come, and what a customer has been shipped is not.
constexpr absl::string_view kReceivedHeaders =
    "receivedqty receivedquantity qtyreceived quantityreceived received deliveredqty "
    "deliveredquantity qtydelivered quantitydelivered delivered producedqty qtyproduced "
    "finishedquantity qtycompleted completedqty geliefertemenge";
constexpr absl::string_view kShippedHeaders =
    "shippedqty shippedquantity qtyshipped quantityshipped shipped deliveredqty deliveredquantity "
    "qtydelivered quantitydelivered delivered geliefertemenge";
// The day on which an order was placed is not among these.
constexpr absl::string_view kReceiptDateHeaders =
    "confirmeddate confirmeddeliverydate duedate due expectedreceiptdate expecteddeliverydate "
    "expecteddate expectedarrival eta promiseddate promisedate deliverydate receiptdate requiredby "
    "requireddate finishdate plannedenddate enddate scheduleddate planneddate liefertermin "
    "lieferdatum endtermin date datum fecha";
constexpr absl::string_view kShippingDateHeaders =
    "shipdate shipmentdate shippingdate duedate due confirmeddate promiseddate promisedate "
    "deliverydate requesteddeliverydate requesteddate requireddate requiredby scheduleddate "
    "planneddate liefertermin lieferdatum wunschtermin date datum fecha";
constexpr absl::string_view kReferenceHeaders =
    "orderno ordernumber order pono ponumber po purchaseorder workorder productionorder "
    "documentno purchasingdocument bestellnummer auftrag auftragsnummer salesorder salesdocument";
// Orders that are over, and proposals that nobody has released.
constexpr absl::string_view kNotOpenStatuses =
    "closed done complete completed finished delivered "
    "rejected draft quotation quote rfq planned proposed simulated erledigt abgeschlossen "
    "geliefert";
constexpr absl::string_view kReceivedStatuses = "received fullyreceived";
constexpr absl::string_view kShippedStatuses = "shipped fullyshipped invoiced";

struct OrderColumns {
  OrderColumns(const Header& header, OrderKind kind)
      : item(header.FindItem()),
        quantity(header.Find("quantity", kOpenQuantityHeaders)),
        date(header.Find(
            "date", kind == OrderKind::kReceipts ? kReceiptDateHeaders : kShippingDateHeaders)),
        reference(header.Find("order", kReferenceHeaders)),
        status(header.Find("status", "status state orderstatus linestatus")),
        unit(header.Find("", UsualHeaders(&System::unit))) {
    if (quantity < 0) quantity = header.Find("quantity", kOrderedQuantityHeaders);
    const bool receipts = kind == OrderKind::kReceipts;
    if (!header.IsOneOf(quantity, kOpenQuantityHeaders)) {
      const absl::string_view usual = receipts ? kReceivedHeaders : kShippedHeaders;
      delivered = header.Find("delivered", header.IsNamed("quantity") ? "" : usual);
    }
    if (date < 0 || header.IsNamed("date")) return;
    Header rest = header;
    rest.Reserve(date);
    second_date = rest.Find("", receipts ? kReceiptDateHeaders : kShippingDateHeaders);
    // A bare "Date" beside a due date is the day on which the order was placed.
    if (header.IsOneOf(second_date, "date datum fecha")) second_date = -1;
  }

  int item, quantity, date, reference, status, unit;
  int delivered = -1;
  int second_date = -1;  // For a row without the first, such as one that is not yet confirmed.
};

class OpenOrderReader {
 public:
  OpenOrderReader(const Table& table, const v1::HistorySource& filters, OrderKind kind,
                  std::string only_key)
      : table_(table),
        kind_(kind),
        at_(table.columns(), kind),
        dates_(table, at_.date),
        second_dates_(table, at_.second_date),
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
    if (kind_ == OrderKind::kReceipts && !table_.columns().IsNamed("order") &&
        table_.columns().IsOneOf(at_.reference, "salesorder salesdocument")) {
      return Invalid(table_.Where(table_.header(), at_.reference),
                     ": these seem to be customer orders, and not receipts; give them as such, or "
                     "name this column as `order` in receipts.format.columns");
    }
    RETURN_IF_ERROR(table_.CheckCountsUnits(at_.quantity, "quantity"));
    RETURN_IF_ERROR(table_.CheckCountsUnits(at_.delivered, "delivered"));
    // Dates that could be read in two ways would move every order, so they stop the whole list.
    ASSIGN_OR_RETURN(conventions_,
                     table_.Survey(std::array{at_.quantity, at_.delivered}, at_.date));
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
      units += sign * *number;
    }
    return Tidy(units);
  }

  absl::Status CheckUnit(const Row& row, const std::string& item) {
    const std::string unit(row[at_.unit]);
    if (unit.empty() ||
        Simplified(units_.try_emplace(item, unit).first->second) == Simplified(unit))
      return absl::OkStatus();
    return Invalid(table_.Where(row, at_.unit), ": this item is counted in both ",
                   Quoted(units_[item]), " and ", Quoted(unit),
                   "; export its orders in the unit of its stock");
  }

  // Empty for a row that counts.
  std::string WhyLeftOut(const Row& row) {
    if (IsTotalRow(row, {at_.item, at_.date}) || (row[at_.item].empty() && row[at_.date].empty()))
      return "of totals or remarks";
    if (RowMeaning::Verdict verdict = filter_.Of(row); verdict.effect == Effect::kOther)
      return std::move(verdict.reason);
    const std::string status = Simplified(row[at_.status]);
    const bool over =
        !status.empty() && !filter_.IsFiltered(at_.status) &&
        (IsAmong(status, kNotOpenStatuses) ||
         IsAmong(status, kind_ == OrderKind::kReceipts ? kReceivedStatuses : kShippedStatuses) ||
         AnySystemHas(&System::cancelled, status));
    return over ? "with status " + Quoted(row[at_.status]) : "";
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
    absl::StatusOr<std::optional<absl::CivilDay>> date = dates_.At(row);
    if (date.ok() && !*date) date = second_dates_.At(row);
    if (date.ok() && *date) order.set_date(absl::FormatCivilTime(**date));
    undated_ += date.ok() && !*date ? 1 : 0;
    absl::Status fault = units.status();
    fault.Update(date.status());
    fault.Update(CheckUnit(row, order.item()));
    order.set_fault(std::string(fault.message()));
    return absl::OkStatus();
  }

  void AddNotes() {
    const bool receipts = kind_ == OrderKind::kReceipts;
    const char* what = receipts ? "receipt" : "customer order";
    const Row header = table_.header();
    orders_.add_notes(absl::StrCat(
        "Read ", Counted(orders_.rows_size(), what), ": the quantity from ",
        Quoted(header[at_.quantity]),
        at_.delivered >= 0 ? " less " + Quoted(header[at_.delivered]) : "", ", the date from ",
        Quoted(header[at_.date]),
        at_.second_date >= 0 ? " or else " + Quoted(header[at_.second_date]) : "", "."));
    if (undated_ > 0) {
      orders_.add_notes(
          absl::StrCat("Of those, ", undated_, " without a date ",
                       receipts ? "count as due within the lead time." : "count as due now."));
    }
    constexpr size_t kMostReasons = 10;
    size_t reasons = 0;
    for (const auto& [reason, rows] : left_out_) {
      if (++reasons <= kMostReasons)
        orders_.add_notes(absl::StrCat("Rows of ", what, "s left out: ", rows, " ", reason, "."));
    }
  }

  const Table& table_;
  OrderKind kind_;
  OrderColumns at_;
  OptionalDates dates_;
  OptionalDates second_dates_;
  HistoryLayout no_layout_;
  RowMeaning filter_;
  std::string only_key_;  // How the user gives a condition.
  Table::Conventions conventions_;
  std::map<int, std::string> sites_;          // By column that names a plant: its first value.
  std::map<std::string, std::string> units_;  // By item.
  std::map<std::string, int64_t> left_out_;   // Rows, by reason.
  int64_t undated_ = 0;
  v1::PlantPosition::OpenOrders orders_;
};

}  // namespace

absl::StatusOr<v1::PlantPosition::OpenOrders> ReadOpenOrders(const Source& source,
                                                             const v1::TableSource& settings,
                                                             OrderKind kind,
                                                             const std::string& key) {
  const auto lacking = [kind](const Header& header, const Row& /*row*/) {
    const OrderColumns at(header, kind);
    return Lacking({{"item", at.item}, {"quantity", at.quantity}, {"date", at.date}});
  };
  // No flag names a list's columns, so the plant file has to, wherever the list comes from.
  const std::string own_key = kind == OrderKind::kReceipts ? "receipts" : "customer_orders";
  ASSIGN_OR_RETURN(
      const Table table,
      Table::Open(source, {.format = settings.format(),
                           .format_key = own_key + ".format",
                           .roles = {"item", "quantity", "delivered", "date", "order", "status"},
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
  ASSIGN_OR_RETURN(
      v1::PlantPosition::OpenOrders orders,
      OpenOrderReader(table, filters, kind, key.empty() ? "--only" : key + ".only:").Read());
  *orders.mutable_settings() = settings;
  orders.mutable_settings()->clear_file();
  return orders;
}

}  // namespace capstock
