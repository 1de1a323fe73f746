#include "adapters/erp/position/stock_layout.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "adapters/erp/history/doubts.h"
#include "adapters/erp/position/states_file.h"
#include "adapters/erp/systems.h"
#include "adapters/files/cells/dates.h"
#include "adapters/files/cells/words.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// Headers that name what is physically there come first. One such as "Available" may already be
// without what is promised, so it is not among them.
constexpr absl::string_view kOnHandHeaders =
    "serviceable unrestricted unrestricteduse unrestrictedstock labst freiverwendbar "
    "libreutilizacion utilisationlibre onhand onhandunits stockonhand instock actualqty balanceqty "
    "inventory stock lagerbestand bestand stockreel stockphysique enstock existencias giacenza "
    "voorraad estoque closingbalanceqty closingstockqty closingqty closingstock endingqty "
    "closingbalance physicalstock physicalinventory currentstock soh qoh quantity qty menge "
    "quantite cantidad quantidade quantita aantal";
constexpr absl::string_view kCoreHeaders = "returned cores coresonhand returns altteile";
// All that is on order; then what is only bought, and what the plant is making. "Planned Qty" is
// ERPNext's for submitted work orders, and elsewhere it may hold proposals.
constexpr absl::string_view kOnOrderHeaders = "onorder incoming openorders bestellt";
constexpr absl::string_view kPurchaseHeaders =
    "ordered onpurchorder onpurchaseorder onpurchaseorders onpo openpoqty poqty purchaseorderqty "
    "bestellbestand inbestellung commandee surcommandeachat";
constexpr absl::string_view kInProductionHeaders =
    "onprodorder onproductionorder onworkorder onworkorders onwo openwoqty woqty workorderqty "
    "inproduction infa infertigung enfabrication";
constexpr absl::string_view kCommittedHeaders =
    "committed promised outgoing onsalesorder onsalesorders onso opensoqty soqty salesorderqty "
    "inauftrag auftragsbestand surcommandevente reserved allocated reserviert reservierte reservee "
    "reservada";
// Sage 100 and NetSuite keep these apart from the other promises.
constexpr absl::string_view kBackorderHeaders = "onbackorder onbo onbkord backordered backorderqty";
constexpr absl::string_view kExpiryHeaders =
    "expirydate expiry expirationdate expiration expdate expires expireson batchexpiry "
    "batchexpirydate lotexpiry lotexpirationdate bestbefore bestbeforedate useby usebydate bbd "
    "sled sledbbd shelflifeexpirationdate vfdat mhd verfallsdatum ablaufdatum datedexpiration "
    "datedeperemption dlc caducidad fechadecaducidad scadenza dluo ddm peremption vencimiento "
    "validade validuntil gooduntil usebefore";

// Finished goods in such a place cannot be sold yet, but cores there are still cores.
constexpr absl::string_view kInInspection =
    "inspection quality rework qslager qualitatsprufung nacharbeit";
// German joins these to other words, as in "Sperrbestand".
constexpr absl::string_view kUnusableStems = "sperr ausschuss schrott quarant";
constexpr absl::string_view kCleared =
    "passed approved released accepted ok good first prime unrestricted nonrestricted";

// Whether a header such as "Lot Expiry Date" or "Haltbar bis" names the day on which a lot expires.
bool NamesAnExpiryDate(absl::string_view header) {
  const bool of_lot =
      (NamesDates(header) || Mentions(header, "bis until")) &&
      MentionsStem(header,
                   "exp expir verfall haltbar verwendbar ablauf peremption caducidad vencimiento "
                   "scadenza validade shelflife");
  return (of_lot || MentionsStem(header, "bestbefore useby mhd bbd dluo")) &&
         !MentionsStem(header, "warranty price contract receipt delivery arrival ship days tage");
}

int FindExpiry(const Header& header) {
  int column = header.Find("expiry", kExpiryHeaders);
  if (column < 0) column = header.FindIf(NamesAnExpiryDate);
  // Odoo's day on which a lot is to leave the stock, and a header that need not be a lot's.
  return column >= 0 ? column : header.Find("", "removaldate gultigbis");
}

// The row's first cell among `columns` that mentions one of `words` and none of `unless`; empty if
// none does.
absl::string_view CellWith(const Row& row, std::span<const int> columns, absl::string_view words,
                           absl::string_view unless = "") {
  for (const int column : columns) {
    if (Mentions(row[column], words) && !Mentions(row[column], unless)) return row[column];
  }
  return "";
}

}  // namespace

StockLayout::StockLayout(const Header& header)
    : item(FindPolicyColumn(header)),
      on_hand(header.FindQuantity("serviceable", kOnHandHeaders)),
      cores(header.Find("returned", kCoreHeaders)),
      on_order(header.FindQuantity("on_order", kOnOrderHeaders)),
      committed(header.FindQuantity("committed", kCommittedHeaders)),
      expiry(FindExpiry(header)) {
  // NetSuite calls an item's code its name.
  if (item < 0 && header.IsOneOf(on_hand, "locationonhand")) item = header.Find("", "name");
  // Beside a column of sales orders, Sage's "Committed" is the sum of all promises.
  const bool is_sum = header.IsOneOf(committed, "committed") &&
                      header.FindQuantities("", kCommittedHeaders).size() > 1;
  backordered = header.FindQuantity("backordered",
                                    header.IsNamed("committed") || is_sum ? "" : kBackorderHeaders);
  const bool of_erpnext = header.IsOneOf(on_hand, "actualqty");
  in_production = header.FindQuantity(
      "in_production",
      on_order >= 0 ? "" : absl::StrCat(kInProductionHeaders, of_erpnext ? " plannedqty" : ""));
  if (on_order < 0) on_order = header.FindQuantity("", kPurchaseHeaders);
  if (on_order < 0) std::swap(on_order, in_production);
  if (committed < 0) std::swap(committed, backordered);
}

absl::string_view StockLayout::MissedRole(absl::string_view header) const {
  if (MentionsStem(header, topic::kMoney) || HasCurrencySign(header) || NamesDates(header) ||
      MentionsStem(
          header,
          "reorder re min minimum max maximum multiple point level economic suggested last "
          "days time no nr number id line transfer mindest punkt policy per uom factor conversion "
          "size sort display ytd mtd year month") ||
      IsAmong(Simplified(header), "orderqty orderquantity bestellmenge"))
    return "";
  const std::array cells = {header};
  if (in_production < 0 && Header({.cells = cells}, {}).FindQuantity("", kInProductionHeaders) >= 0)
    return "in_production";
  if (MentionsStem(header, "commit reserv alloc promis sales so customer kunde client backorder"))
    return committed < 0 &&
                   MentionsStem(header,
                                "commit reserv alloc promis order orders so auftrag command")
               ? "committed"
               : "";
  const bool of_orders =
      MentionsStem(header, "order po wo purchase incoming inbound bestell auftrag command pedido");
  return of_orders && on_order < 0 ? "on_order" : "";
}

void StockLayout::FindLabels(const Row& header, std::span<const int> used) {
  const bool has_shelves = std::ranges::any_of(header.cells, [](absl::string_view cell) {
    return Mentions(cell, topic::kStore) || Mentions(cell, "lot batch serial charge");
  });
  for (int column = 0; column < std::ssize(header.cells); ++column) {
    if (std::ranges::count(used, column) > 0) continue;
    const absl::string_view text = header[column];
    const bool has_digits = MentionsStem(text, "is flag indicator nettable");
    // In a list of items, "Blocked" is said of the item, and not of its stock.
    if (NamesFlag(text, "expired abgelaufen nonnettable quarantine quarantined damaged") ||
        (has_shelves && NamesFlag(text, "blocked hold onhold gesperrt sperr restricted"))) {
      flags.push_back({column, false, has_digits});
    } else if (NamesFlag(text, "nettable usable")) {
      flags.push_back({column, true, has_digits});
    } else if (SaysKind(text) ||
               MentionsOnly(text, "condition disposition zustand zone area quality qc stock")) {
      labels.push_back(column);
    } else if (Mentions(text, topic::kStore)) {
      labels.push_back(column);
      locations.push_back(column);
    }
  }
}

bool StockLayout::HasLocation(const Row& row) const {
  return std::ranges::any_of(locations, [&row](int column) { return !row[column].empty(); });
}

std::string StockLayout::WhyUnusable(const Row& header, const Row& row) const {
  for (const auto& [column, usable, has_digits] : flags) {
    if ((has_digits || !IsAmong(row[column], "0 1")) &&
        (usable ? IsNo(row[column]) : IsYes(row[column])))
      return absl::StrCat("with ", header[column], " ", Quoted(row[column]));
  }
  for (const absl::string_view label :
       {CellWith(row, labels, topic::kUnusable, kCleared),
        CoreLocation(row).empty() ? CellWith(row, labels, kInInspection, kCleared) : "",
        CellWith(row, locations, topic::kVendor)}) {
    if (!label.empty()) return "in " + Quoted(label);
  }
  for (const int column : labels) {
    if (MentionsStem(row[column], kUnusableStems) && !Mentions(row[column], "entsperrt nicht") &&
        !Mentions(row[column], kCleared))
      return "in " + Quoted(row[column]);
  }
  const absl::string_view customer = CellWith(row, locations, topic::kCustomer);
  const bool on_own_shelf =
      Mentions(customer, topic::kReturns) ||
      (absl::StrContains(customer, '/') && Mentions(customer, topic::kOwnStock));
  return on_own_shelf || customer.empty() ? "" : "in " + Quoted(customer);
}

bool StockLayout::IsOfInspectionType(const Row& header, const Row& row) const {
  return std::ranges::any_of(labels, [&](int column) {
    return Mentions(header[column], topic::kType) && Mentions(row[column], kInInspection);
  });
}

absl::string_view StockLayout::CoreLocation(const Row& row) const {
  return CellWith(row, locations, topic::kReturns);
}

}  // namespace capstock
