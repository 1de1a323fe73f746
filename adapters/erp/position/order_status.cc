#include "adapters/erp/position/order_status.h"

#include "absl/strings/strip.h"
#include "adapters/erp/systems.h"
#include "adapters/files/cells/words.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;

// Whole statuses of orders that are over, and of proposals that nobody has released. Those that
// wait for a bill are NetSuite's and ERPNext's for an order that has been delivered in full.
constexpr View kNotOpenStatuses =
    "done complete completed finished completelyprocessed planned proposed simulated toapprove "
    "pendingbill pendingbilling tobill erledigt abgeschlossen beendet solde soldee termine "
    "terminee cerrado";
constexpr View kDeliveredStatuses = "delivered fulfilled geliefert livre livree entregado";
constexpr View kReceivedStatuses = "received";
constexpr View kShippedStatuses = "shipped invoiced billed";
// These say so even among other words, as in "Closed short" and in SAP's "REL CNF DLV TECO".
constexpr View kNotOpenWords =
    "closed cancelled canceled deleted rejected teco dlv clsd dlfl tabg glft abgs lovm geschlossen "
    "geloscht abgesagt cloture cloturee";
// So do these, unless the proposal has become an order, as in "Quote accepted".
constexpr View kProposalWords = "draft quotation quote rfq entwurf angebot brouillon devis";
constexpr View kMadeFirm =
    "accepted approved confirmed converted released ordered won from angenommen bestatigt "
    "freigegeben accepte confirme valide";
constexpr View kOnlyInPart =
    "not nothing partial partially partly nicht teilweise non partiellement";
// Documents that share a list with the orders.
constexpr View kOtherDocuments =
    "quote quotation rfq inquiry estimate blanket return returns rma creditmemo creditnote "
    "creditmemorequest salescreditmemo purchasecreditmemo requisition angebot "
    "anfrage rahmenauftrag rahmenbestellung retoure reklamation gutschrift devis retour avoir";
// The words that such a document's name may have beside those.
constexpr View kOfADocument =
    "order orders sales purchase purchasing po so customer vendor supplier credit request for "
    "agreement contract authorization authorisation material merchandise standard de client "
    "fournisseur core cores warranty";
// The words that a header may have beside "status" or "type", if it is about the order itself.
constexpr View kOfTheOrder = "order line document doc overall system header code de la commande";

bool IsDeliveredStatus(View cell, OrderKind kind) {
  const std::string whole = Simplified(cell);
  View status = whole;
  for (const char* prefix : {"fully", "completely", "vollstandig"})
    absl::ConsumePrefix(&status, prefix);
  return IsAmong(status, kDeliveredStatuses) ||
         IsAmong(status, kind == OrderKind::kReceipts ? kReceivedStatuses : kShippedStatuses);
}

bool IsClosedStatus(View cell, OrderKind kind) {
  const std::string status = Simplified(cell);
  const bool is_firm = Mentions(cell, kMadeFirm) && !Mentions(cell, "not be nicht non");
  if (Mentions(cell, kProposalWords) && !is_firm) return true;
  return IsAmong(status, kNotOpenStatuses) || status == "fullybilled" ||
         IsDeliveredStatus(cell, kind) || AnySystemHas(&System::cancelled, status) ||
         (Mentions(cell, kNotOpenWords) && !Mentions(cell, kOnlyInPart));
}

// "Blanket call-off" and "From quote" are firm orders, and "Credit" alone is a way to pay.
bool IsOtherDocument(View cell, OrderKind /*kind*/) {
  // A code may stand before the name, as in "ZRE - Returns".
  const size_t dash = cell.find(" - ");
  const View name = dash <= 4 ? cell.substr(dash) : cell;
  return Mentions(name, kOtherDocuments) &&
         MentionsOnly(name, absl::StrCat(kOtherDocuments, " ", kOfADocument));
}

// SAP's codes for returns, credit and debit memo requests, quotations and inquiries.
bool IsOtherSalesDocument(View cell, OrderKind kind) {
  return IsAmong(Simplified(cell), "re cr dr qt in ag af") || IsOtherDocument(cell, kind);
}

bool IsTicked(View cell, OrderKind /*kind*/) { return IsYes(cell); }
bool IsTickedInWords(View cell, OrderKind /*kind*/) { return cell != "1" && IsYes(cell); }
bool IsCleared(View cell, OrderKind /*kind*/) { return IsNo(cell); }
// SAP marks a deleted line with L, and any reason for rejection rejects.
bool HasAnyMark(View cell, OrderKind /*kind*/) {
  return !IsNo(cell) && !IsAmong(Simplified(cell), "none null na 00") && cell != "-";
}

// Beside an open quantity, a 1 under "Received" or "Cancelled" may be one unit, and not a tick.
bool MayCountUnits(View header) {
  return IsAmong(Simplified(header),
                 "received shipped delivered completed cancelled canceled rejected");
}

bool NamesOrders(View header, OrderKind kind, View subject, View others = "") {
  // A customer's order is still open when its work order is complete.
  const View own =
      kind == OrderKind::kReceipts ? "purchase purchasing production work po wo" : "sales so";
  return Mentions(header, subject) &&
         MentionsOnly(header, absl::StrCat(subject, " ", kOfTheOrder, " ", own, " ", others));
}

}  // namespace

OrderStatus::OrderStatus(const Table& table, const OrderLayout& layout, const RowMeaning& filter)
    : table_(table), kind_(layout.kind) {
  const Header& columns = table.columns();
  const bool receipts = kind_ == OrderKind::kReceipts;
  const std::string statuses =
      absl::StrCat(topic::kStatus, " systemstatus gesamtstatus auftragsstatus bestellstatus ",
                   "orderstatus linestatus");
  const std::string ticks = absl::StrCat(
      topic::kVoid, " ", topic::kVoidFlags,
      " closed complete completed delivered fullydelivered deliverycompleted delivcompl dci elikz "
      "finaldelivery endlieferung endliefer erledigt geschlossen rejected returnsitem ",
      receipts ? "received fullyreceived completelyreceived"
               : "shipped fullyshipped completelyshipped");
  for (int column = 0; column < columns.size(); ++column) {
    const View header = table.header()[column];
    if (filter.IsFiltered(column) || column == layout.quantity || column == layout.delivered)
      continue;
    if (columns.IsNamed("status") ? columns.RoleOf(column) == "status"
                                  : NamesOrders(header, kind_, statuses)) {
      columns_.emplace_back(column, IsClosedStatus);
      if (status_column_ < 0) status_column_ = column;
    } else if (columns.IsOneOf(column, "deliverystatus receiptstatus lieferstatus")) {
      columns_.emplace_back(column, IsDeliveredStatus);
    } else if (columns.IsOneOf(column, "salesdocumenttype salesdoctype saty verkaufsbelegart")) {
      columns_.emplace_back(column, IsOtherSalesDocument);
    } else if (NamesOrders(header, kind_,
                           "type doctype documenttype ordertype belegart auftragsart",
                           "transaction")) {
      columns_.emplace_back(column, IsOtherDocument);
    } else if (columns.IsOneOf(column,
                               "deletionindicator deletionind loekz loschkennzeichen "
                               "reasonforrejection rejectionreason abgru absagegrund")) {
      columns_.emplace_back(column, HasAnyMark);
    } else if (NamesFlag(header, "open offen")) {
      columns_.emplace_back(column, IsCleared);
    } else if (NamesFlag(header, ticks)) {
      columns_.emplace_back(column, MayCountUnits(header) ? IsTickedInWords : IsTicked);
    }
  }
}

std::string OrderStatus::WhyNotOpen(const Row& row) const {
  for (const auto& [column, rules_out] : columns_) {
    if (row[column].empty() || !rules_out(row[column], kind_)) continue;
    return absl::StrCat("with ", column == status_column_ ? "status" : table_.header()[column], " ",
                        Quoted(row[column]));
  }
  return "";
}

}  // namespace capstock
