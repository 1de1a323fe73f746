#include "adapters/erp/position/order_layout.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/match.h"
#include "adapters/erp/systems.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/unused_dates.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;

// What is still to come, or else what was ordered, from which what has been delivered is taken.
constexpr View kOpenQuantityHeaders =
    "openqty outstandingqty remainingqty pendingqty todeliver toreceive balanceqty balancedue "
    "dueqty stilltobedelivered tobedelivered openorderqty offenemenge restmenge nochzuliefern "
    "restealivrer restantealivrer restearecevoir reliquat restante pendiente open outstanding "
    "remaining pending remainder offen";
constexpr View kOrderedQuantityHeaders =
    "quantity qty orderqty ordered scheduledqty menge bestellmenge auftragsmenge quantite cantidad "
    "quantita aantal ordqty commandee pedida bestellt";
constexpr View kDeliveredHeaders =
    "delivered fulfilledreceived fulfilled geliefert gelieferte bereitsgeliefert livree entregada";
// What a supplier has shipped is still to come, and what a customer has been shipped is not.
constexpr View kReceivedHeaders =
    "received rcvd recd recvd receivedtodate producedqty finishedqty completedqty completeqty "
    "builtqty grqty wemenge wareneingangsmenge recue recibida";
constexpr View kShippedHeaders = "shipped shippedtodate dispatched despatched expediee enviada";
// The day on which an order was placed is not among these.
constexpr View kReceiptDateHeaders =
    "confirmeddate confirmeddeliverydate duedate due expectedreceiptdate expecteddeliverydate "
    "expecteddate expectedarrival eta promiseddate promisedate deliverydate receiptdate requiredby "
    "requireddate finishdate plannedenddate enddate scheduleddate planneddate liefertermin "
    "lieferdatum endtermin receiveby needby deliverby dueby";
constexpr View kShippingDateHeaders =
    "shipdate shipmentdate shippingdate duedate due confirmeddate promiseddate promisedate "
    "deliverydate requesteddeliverydate requesteddate requireddate requiredby scheduleddate "
    "planneddate liefertermin lieferdatum wunschtermin shipby needby deliverby dueby";
constexpr View kStartDateHeaders =
    "startdate plannedstartdate plannedstart scheduledstartdate scheduledstart basicstartdate "
    "startingdate startingdatetime starttermin eckstarttermin startdatum datededebut "
    "fechadeinicio";
constexpr View kBareDates = "date datum fecha";
constexpr View kReferenceHeaders =
    "orderno ordernumber order pono ponumber po purchaseorder workorder productionorder "
    "documentno purchasingdocument bestellnummer auftrag auftragsnummer salesorder salesdocument "
    "documentnumber orderreference einkaufsbeleg bestellung ncommande";
// Numbers that may well be smaller than the quantity, and say nothing of what is open.
constexpr View kBesideTheQuantity =
    "per min minimum max multiple moq lead days age late overdue priority prio rev revision "
    "version level release schedule buyer planner group org id code confirmed committed allocated "
    "reserved picked available hand stock cases boxes pallets packs hours volume kg pe pct percent";

// Words for what has been done of an order, or is left of it.
constexpr View kFulfilmentWords =
    "open rest left remain outstanding pending balance bal due backorder bo deliv dlv receiv "
    "receipt "
    "rcv rec ship sent issued invoiced billed filled done complete produced made built "
    "offen liefer erhalten eingang erledigt fertig livre livree recu recue reste solde "
    "entreg recib pendiente consegn ricevut residu evaso ontvangen geleverd openstaand";

// Whether a header such as "Date de livraison" or "Basic finish date" names when an order is due.
bool NamesADueDate(View header) {
  return (NamesDates(header) || NamesWeeks(header)) &&
         MentionsStem(
             header,
             "due deliv liefer livraison entrega consegna receipt receive reception arriv "
             "expect promis requir request need ship dispatch expedition finish completion "
             "endtermin prevue prevista") &&
         !MentionsStem(header,
                       "actual last received shipped delivered created entered payment invoice "
                       "start status");
}

// Whether a number under this header is known to be something else than a part of the quantity.
bool IsBesideTheQuantity(const Header& columns, int column, OrderKind kind) {
  const View header = columns.Text(column);
  if (column == columns.line_numbers() || columns.IsOneOf(column, topic::kRowNumber) ||
      header == "#" || HasCurrencySign(header) || absl::StrContains(header, '%') ||
      Mentions(header, kBesideTheQuantity) || MentionsStem(header, topic::kMoney) ||
      (kind == OrderKind::kReceipts && Mentions(header, "shipped transit")))
    return true;
  // "Pack Qty" is the size of a pack.
  if (!MentionsStem(header, kFulfilmentWords))
    return !MentionsStem(header, topic::kQuantity) || NamesPacks(header) ||
           Mentions(header, "inner outer lot batch");
  return !MentionsStem(header, topic::kQuantity) &&
         std::ranges::any_of(
             std::array{topic::kHarmless, topic::kDocument, topic::kSite, topic::kStore,
                        topic::kVendor, topic::kCustomer, topic::kParty, topic::kStatus,
                        topic::kType, topic::kItem, topic::kIncidental},
             [header](View words) { return MentionsStem(header, words); });
}

absl::Status CheckKindOfList(const Table& table, const OrderLayout& at) {
  const Header& columns = table.columns();
  const auto any_header = [&columns](View words) {
    return columns.FindIf([words](View header) { return MentionsStem(header, words); }) >= 0;
  };
  // A customer's order may bear the customer's own PO number, and a drop shipment has a vendor.
  const bool of_purchases =
      columns.IsOneOf(at.reference, "purchasingdocument einkaufsbeleg") ||
      (any_header(topic::kVendor) && !any_header(topic::kCustomer) && !any_header(topic::kParty) &&
       !any_header("sales so") && any_header("purchase po buy receipt bestellung bestellnummer"));
  const bool receipts = at.kind == OrderKind::kReceipts;
  if (columns.IsNamed("order") ||
      !(receipts ? columns.IsOneOf(at.reference, "salesorder salesdocument") : of_purchases))
    return absl::OkStatus();
  return Invalid(
      table.Where(table.header(), at.reference), ": these seem to be ",
      receipts ? "customer orders, and not receipts" : "purchase orders, and not customer orders",
      "; give them as such, or else give ", table.Naming("order", at.reference));
}

// An unused column that never exceeds the ordered quantity. -1 if there is none.
absl::StatusOr<int> FindPartOfOrdered(const Table& table, const OrderLayout& at, DecimalMark mark) {
  // Under a header that does not say quantity, smaller numbers are more likely codes or counts.
  constexpr double kLeastShare = 0.2;
  struct Signs {
    bool part = false, none = false, all = false;  // What some row has of its quantity.
  };
  std::map<int, Signs> candidates;
  for (int column = 0; column < table.columns().size(); ++column) {
    if (column != at.quantity && column != at.item && column != at.date && column != at.reference &&
        column != at.cores && !IsBesideTheQuantity(table.columns(), column, at.kind))
      candidates[column] = {};
  }
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) {
    const double ordered = row.Number(at.quantity, mark).value_or(0);
    for (auto one = candidates.begin(); ordered > 0 && one != candidates.end();) {
      const View header = table.header()[one->first];
      const double part = row[one->first].empty() ? 0 : row.Number(one->first, mark).value_or(-1);
      one->second.none |= part == 0;
      one->second.all |= part == ordered;
      if (!one->second.part && part > 0 && part < ordered) {
        one->second.part = MentionsStem(header, topic::kQuantity) || NamesFlag(header, "open") ||
                           (part > 1 && part >= kLeastShare * ordered);
      }
      // A supplier may deliver a little too much.
      const bool fits = part >= 0 && part <= 1.1 * ordered &&
                        (part == std::floor(part) || ordered != std::floor(ordered));
      one = fits ? std::next(one) : candidates.erase(one);
    }
    return candidates.empty() ? Enough() : absl::OkStatus();
  }));
  const auto found = std::ranges::find_if(candidates, [&table](const auto& one) {
    // Orders may be delivered only in full, and then no row shows a part.
    return one.second.part ||
           (one.second.none && one.second.all && Mentions(table.header()[one.first], "delivery"));
  });
  return found == candidates.end() ? -1 : found->first;
}

// Whether a column beside the `ordered` quantity holds flags or money, whatever its header says.
absl::StatusOr<bool> HoldsNoQuantities(const Table& table, int column, int ordered) {
  if (ordered < 0 || column < 0 || column == ordered || !table.columns().RoleOf(column).empty() ||
      MentionsStem(table.header()[column], topic::kQuantity))
    return false;
  ASSIGN_OR_RETURN(const Table::Conventions guess, table.Guess(std::array{column, ordered}, -1));
  int64_t balance = 0;  // The rows that speak for that, less those against.
  bool only_ticks = NamesFlag(table.header()[column], "open");
  bool differs = false;
  RETURN_IF_ERROR(table.ForEachRow([&](const Row& row) {
    const std::optional<double> number = row.Number(column, guess.decimal);
    const double whole = row.Number(ordered, guess.decimal).value_or(0);
    only_ticks &= number.value_or(0) == 0 || number == 1;
    differs |= number == 1 && whole > 1;
    if (!row[column].empty() && number != 0)
      balance +=
          (number ? *number > 1.5 * whole : IsYes(row[column]) || IsNo(row[column])) ? 1 : -1;
    return absl::OkStatus();
  }));
  return balance > 0 || (only_ticks && differs);
}

}  // namespace

OrderLayout::OrderLayout(const Header& header, OrderKind list)
    : kind(list),
      item(header.FindItem()),
      ordered(header.FindQuantity("quantity", kOrderedQuantityHeaders)),
      quantity(header.FindQuantity("quantity", kOpenQuantityHeaders)),
      reference(header.Find("order", kReferenceHeaders)),
      unit(header.Find("", UsualHeaders(&System::unit))) {
  const bool receipts = kind == OrderKind::kReceipts;
  if (quantity < 0) quantity = ordered;
  if (header.IsNamed("quantity")) {
    delivered = header.Find("delivered", "");
  } else if (quantity == ordered || (header.IsNamed("delivered") && ordered >= 0)) {
    quantity = ordered;
    // Odoo's "Delivery Quantity" has been delivered. Elsewhere it may be what is to be delivered.
    const bool of_odoo =
        !receipts && header.IsOneOf(reference, "orderreference") && header.IsOneOf(item, "product");
    delivered = header.FindQuantity(
        "delivered", absl::StrCat(receipts ? kReceivedHeaders : kShippedHeaders, " ",
                                  kDeliveredHeaders, of_odoo ? " deliveryquantity" : ""));
  }

  if (receipts) {
    start = header.Find("start", kStartDateHeaders);
    placed = header.Find("order_date", "orderdate podate dateordered bestelldatum datedecommande");
    process = header.Find("process");
    cores = header.Find("cores", "corestoissue corestotake");
  }

  const View due_dates = receipts ? kReceiptDateHeaders : kShippingDateHeaders;
  date = header.Find("date", due_dates);
  if (header.IsNamed("date")) return;
  if (date < 0) date = header.FindIf(NamesADueDate);
  // A bare "Date" beside a due date is the day on which the order was placed.
  if (date < 0) date = header.Find("", kBareDates);
  Header rest = header;
  rest.Reserve(date);
  second_date = rest.Find("", due_dates);
}

absl::StatusOr<OrderLayout> OrderLayout::Of(const Table& table, OrderKind kind) {
  Header header = table.columns();
  for (;;) {
    OrderLayout at(header, kind);
    const int part = at.delivered >= 0 ? at.delivered : at.quantity;
    ASSIGN_OR_RETURN(const bool mistaken, HoldsNoQuantities(table, part, at.ordered));
    if (!mistaken) return at;
    header.Reserve(part);
  }
}

absl::Status OrderLayout::CheckDoubts(const Table& table,
                                      const Table::Conventions& conventions) const {
  RETURN_IF_ERROR(CheckKindOfList(table, *this));
  const Header& columns = table.columns();
  const Row header = table.header();
  if (!columns.IsNamed("date") && columns.IsOneOf(date, kBareDates)) {
    ASSIGN_OR_RETURN(const int later, FindLaterDates(table, date, conventions.date_order));
    if (later >= 0) {
      return Invalid(table.Where(header, later), ": these dates are later than those under ",
                     Quoted(header[date]), "; name the column of due dates, as in ",
                     table.Naming("date", later));
    }
  }
  if (columns.IsNamed("quantity") || quantity != ordered || delivered >= 0) return absl::OkStatus();
  ASSIGN_OR_RETURN(const int part, FindPartOfOrdered(table, *this, conventions.decimal));
  if (part < 0) return absl::OkStatus();
  return Invalid(table.Where(header, part), ": this may be a part of ", Quoted(header[quantity]),
                 "; say which is meant in the plant file",
                 "\n  if it is still open: ", table.Naming("quantity", part),
                 "\n  if it has been delivered: ", table.Naming("delivered", part),
                 "\n  if it is neither: ", table.Naming("quantity", quantity));
}

}  // namespace capstock
