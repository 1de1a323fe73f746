#include "adapters/erp/position/stock_layout.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "adapters/erp/history/doubts.h"
#include "adapters/erp/position/states_file.h"
#include "adapters/erp/systems.h"
#include "adapters/files/cells/words.h"

namespace capstock {
namespace {

// Headers that name what is physically there come first. One such as "Available" may already be
// without what is promised, so it is not among them.
constexpr absl::string_view kOnHandHeaders =
    "serviceable unrestricted unrestricteduse unrestrictedstock labst freiverwendbar "
    "libreutilizacion utilisationlibre onhand quantityonhand qtyonhand onhandquantity onhandqty "
    "stockonhand instock actualqty balanceqty inventory stock lagerbestand bestand quantiteenstock "
    "existencias giacenza voorraad estoque closingbalancequantity closingbalanceqty "
    "closingstockquantity closingstockqty "
    "closingquantity closingqty closingstock endingquantity endingqty closingbalance onhandunits "
    "physicalstock physicalinventory currentstock stockqty stockquantity soh qoh "
    "quantity qty menge quantite cantidad quantidade quantita aantal";
constexpr absl::string_view kCoreHeaders = "returned cores coresonhand returns altteile";
constexpr absl::string_view kOnOrderHeaders =
    "onorder qtyonorder quantityonorder incoming incomingqty incomingquantity orderedqty "
    "qtyonpurchorder onpurchaseorder onpo qtyonpo openpoqty qtyonprodorder openorders bestellt "
    "bestellbestand";
// Those of them that leave out what the plant is making, and the headers for that. "Planned Qty" is
// ERPNext's for submitted work orders, and elsewhere it may hold proposals.
constexpr absl::string_view kPurchaseHeaders =
    "orderedqty qtyonpurchorder onpurchaseorder onpo qtyonpo openpoqty bestellbestand";
constexpr absl::string_view kInProductionHeaders =
    "qtyonprodorder onworkorder onwo qtyonwo openwoqty inproduction qtyinproduction";
constexpr absl::string_view kExpiryHeaders =
    "expirydate expiry expirationdate expiration expdate expires expireson batchexpiry "
    "batchexpirydate lotexpiry lotexpirationdate "
    "bestbefore bestbeforedate useby usebydate bbd sled sledbbd shelflifeexpirationdate vfdat mhd "
    "verfallsdatum ablaufdatum datedexpiration datedeperemption dlc caducidad fechadecaducidad "
    "scadenza";
constexpr absl::string_view kCommittedHeaders =
    "committed promised outgoing outgoingqty qtyonsalesorder reserved reservedqty reservedquantity "
    "allocated allocatedqty allocatedquantity qtyallocated quantityallocated qtyreserved "
    "quantityreserved committedqty qtycommitted quantitycommitted reserviert";

// The row's first cell among `columns` that mentions one of `words`; empty if none does.
absl::string_view CellWith(const Row& row, std::span<const int> columns, absl::string_view words) {
  for (const int column : columns) {
    if (Mentions(row[column], words)) return row[column];
  }
  return "";
}

}  // namespace

StockLayout::StockLayout(const Header& header)
    : item(FindPolicyColumn(header)),
      on_hand(header.Find("serviceable", kOnHandHeaders)),
      cores(header.Find("returned", kCoreHeaders)),
      on_order(header.Find("on_order", kOnOrderHeaders)),
      committed(header.Find("committed", kCommittedHeaders)),
      expiry(header.Find("expiry", kExpiryHeaders)) {
  if (header.IsNamed("on_order") || (on_order >= 0 && !header.IsOneOf(on_order, kPurchaseHeaders)))
    return;
  const bool of_erpnext = header.IsOneOf(on_hand, "actualqty");
  in_production =
      header.Find("", absl::StrCat(kInProductionHeaders, of_erpnext ? " plannedqty" : ""));
  if (on_order < 0) std::swap(on_order, in_production);
}

void StockLayout::FindLabels(const Row& header, std::span<const int> used) {
  for (int column = 0; column < std::ssize(header.cells); ++column) {
    if (std::ranges::count(used, column) > 0) continue;
    const bool is_status = SaysKind(header[column]);
    if (!is_status && !Mentions(header[column], topic::kStore)) continue;
    labels.push_back(column);
    if (!is_status) locations.push_back(column);
  }
}

bool StockLayout::HasLocation(const Row& row) const {
  return std::ranges::any_of(locations, [&row](int column) { return !row[column].empty(); });
}

absl::string_view StockLayout::WhyUnusable(const Row& row) const {
  for (const absl::string_view label :
       {CellWith(row, labels, topic::kUnusable), CellWith(row, locations, topic::kVendor)}) {
    if (!label.empty()) return label;
  }
  const absl::string_view customer = CellWith(row, locations, topic::kCustomer);
  const bool on_own_shelf =
      Mentions(customer, topic::kReturns) ||
      (absl::StrContains(customer, '/') && Mentions(customer, topic::kOwnStock));
  return on_own_shelf ? "" : customer;
}

absl::string_view StockLayout::CoreLocation(const Row& row) const {
  return CellWith(row, locations, topic::kReturns);
}

}  // namespace capstock
