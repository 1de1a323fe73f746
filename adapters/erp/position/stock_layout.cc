#include "adapters/erp/position/stock_layout.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "adapters/erp/history/doubts.h"
#include "adapters/erp/position/states_file.h"
#include "adapters/erp/systems.h"
#include "adapters/files/cells/dates.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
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
    "validade usebefore";

// Finished goods in such a place cannot be sold yet, but cores there are still cores.
constexpr absl::string_view kInInspection =
    "inspection quality rework qslager qualitatsprufung nacharbeit";
// These, like the words for inspection, are also in harmless names such as "Quality Foods DC". They
// count only as the whole cell, or with a place, as in "MRB cage".
constexpr absl::string_view kSetAside =
    "mrb ncr nonconforming nonconformance nonconforme quarantined reject rejects scrapped unusable "
    "nonnettable abgelaufen defekt perime sperr sperrbestand sperrplatz sperrzone sperrbereich "
    "schrott schrottlager schrottplatz ausschusslager ausschussbestand quarantanelager "
    "quarantanebestand";
constexpr absl::string_view kPlaces = "zone room cage crib rack shelf bin";
// Under a bare "Status" or "Type", these describe the item and not its stock.
constexpr absl::string_view kAlsoOfAnItem = "restricted consignment";
constexpr absl::string_view kCleared =
    "passed approved released accepted ok good first prime unrestricted nonrestricted";

// Whether `cell` is one of `words` and no more, as "In inspection" and "WH/Quality Control" are.
// Words of `beside` may stand with it too.
bool SaysJust(absl::string_view cell, absl::string_view words, absl::string_view beside = "") {
  for (const absl::string_view part : absl::StrSplit(cell, '/')) {
    std::vector<std::string> own = WordsOf(part);
    std::erase_if(own, [beside](const std::string& word) {
      return IsAmong(word, "in stock control area use awaiting under") || IsAmong(word, beside);
    });
    if (IsAmong(absl::StrJoin(own, ""), words) ||
        (!own.empty() && std::ranges::all_of(own, [words](const std::string& word) {
          return IsAmong(word, words);
        })))
      return true;
  }
  return false;
}

// "Lot No" does, and "Lot Size" does not.
bool NamesLots(absl::string_view header) {
  constexpr absl::string_view kLots =
      "lot batch charge chargennummer chargennr los losnummer lote lotto serial";
  return Mentions(header, kLots) &&
         MentionsOnly(header, absl::StrCat(kLots, " no nr n num number numero de id code"));
}

// Whether a word may be in the header of a lot's expiry. "Certificate" and "Quote" may not.
bool FitsAnExpiry(absl::string_view word) {
  if (IsAmong(word,
              "date dt datum fecha data bis until on of de di d du am lot batch charge lote lotto "
              "serial "
              "number no stock item product material inventory earliest next shelf life exp best "
              "before "
              "use by end mhd bbd sled dluo dlc limite"))
    return true;
  for (const char* prefix : {"lot", "batch", "chargen", "mindest"})
    absl::ConsumePrefix(&word, prefix);
  return std::ranges::any_of(std::array{"expir", "expdate", "verfall", "haltbar", "verwendbar",
                                        "ablauf", "peremption", "caducidad", "vencimiento",
                                        "scadenza", "validade", "shelflife", "bestbefore", "useby"},
                             [word](const char* stem) { return absl::StartsWith(word, stem); });
}

// Whether a header such as "Lot Expiry Date" or "Haltbar bis" names the day on which a lot expires.
bool NamesAnExpiryDate(absl::string_view header) {
  const bool of_lot =
      (NamesDates(header) || Mentions(header, "bis until")) &&
      MentionsStem(header,
                   "exp expir verfall haltbar verwendbar ablauf peremption caducidad vencimiento "
                   "scadenza validade shelflife");
  return (of_lot || MentionsStem(header, "bestbefore useby mhd bbd dluo")) &&
         std::ranges::all_of(WordsOf(WithoutRemark(header)), FitsAnExpiry) &&
         !MentionsStem(header, "days tage");
}

int FindExpiry(const Header& header) {
  int column = header.Find("expiry", kExpiryHeaders);
  if (column < 0) column = header.FindIf(NamesAnExpiryDate);
  // Odoo's day on which a lot is to leave the stock.
  if (column < 0) column = header.Find("", "removaldate");
  // In a list of items, these are said of a price or of the item.
  if (column < 0 && header.FindIf(NamesLots) >= 0)
    column = header.Find("", "validuntil gooduntil gultigbis");
  return column;
}

// Beside "On Hand (ea)" or "Stock (today)", one in cases or of last month is not the stock.
int FindOnHand(const Header& header) {
  const auto is_plain = [](absl::string_view text) {
    return !RemarksOnThePast(text) && !NamesPacks(RemarkOf(text));
  };
  const int column = header.FindQuantity("serviceable", kOnHandHeaders);
  if (header.IsNamed("serviceable") || is_plain(header.Text(column))) return column;
  const std::string stem = Simplified(WithoutRemark(header.Text(column)));
  const int other = header.FindIf([&](absl::string_view text) {
    return is_plain(text) && Simplified(WithoutRemark(text)) == stem &&
           MentionsOnly(RemarkOf(text),
                        "ea each eaches pc pcs pieces units stk stuck today now current this week "
                        "month heute aktuell");
  });
  return other >= 0 ? other : column;
}

// Whether a column has only dates or words, and some. A cell such as "12 pcs" is neither.
bool HoldsDatesOrWords(const Table& table, int column) {
  bool some = false;
  bool only = true;
  // A row that cannot be read is for the table's reader to report.
  table
      .ForEachRow([&](const Row& row) {
        const absl::string_view cell = row[column];
        if (cell.empty() || cell == "-" || cell == "0") return absl::OkStatus();
        const bool may_be_date = cell.size() == 8 || !ParseNumber(cell, DecimalMark::kPoint);
        some = true;
        only = std::ranges::none_of(cell, absl::ascii_isdigit) ||
               (may_be_date &&
                (ParseDate(cell, DateOrder::kDayFirst) || ParseDate(cell, DateOrder::kMonthFirst)));
        return only ? absl::OkStatus() : Enough();
      })
      .IgnoreError();
  return some && only;
}

// The row's first cell among `columns` that mentions one of `words`; empty if none does.
absl::string_view CellWith(const Row& row, std::span<const int> columns, absl::string_view words) {
  for (const int column : columns) {
    if (Mentions(row[column], words)) return row[column];
  }
  return "";
}

// Whether a location or a status says that its stock cannot be sold.
bool SaysUnusable(absl::string_view header, absl::string_view cell, bool is_location,
                  bool holds_cores) {
  if (cell.empty() || Mentions(cell, kCleared) || IsAmong(Simplified(cell), "pickandhold pickhold"))
    return false;
  if (Mentions(cell, topic::kUnusable) || SaysJust(cell, kSetAside, kPlaces) ||
      (!holds_cores && SaysJust(cell, kInInspection, kPlaces)))
    return true;
  // A consignment's location goes on with the name of whoever has or owns it.
  if (is_location && absl::StartsWithIgnoreCase(cell, "consignment")) return true;
  return SaysJust(cell, kAlsoOfAnItem) &&
         (is_location ||
          Mentions(header, "stock inventory lot batch quality qc disposition condition"));
}

}  // namespace

bool RemarksOnThePast(absl::string_view header) {
  return Mentions(RemarkOf(header), "ytd mtd last year previous prior yesterday vorjahr vormonat");
}

StockLayout::StockLayout(const Header& header)
    : item(FindPolicyColumn(header)), on_hand(FindOnHand(header)), expiry(FindExpiry(header)) {
  Header present = header;
  for (int column = 0; column < header.size(); ++column) {
    if (RemarksOnThePast(header.Text(column))) present.Reserve(column);
  }
  cores = present.Find("returned", kCoreHeaders);
  on_order = present.FindQuantity("on_order", kOnOrderHeaders);
  committed = present.FindQuantity("committed", kCommittedHeaders);
  // NetSuite calls an item's code its name.
  if (item < 0 && header.IsOneOf(on_hand, "locationonhand")) item = present.Find("", "name");
  // Beside a column of sales orders, Sage's "Committed" is the sum of all promises.
  const bool is_sum = header.IsOneOf(committed, "committed") &&
                      present.FindQuantities("", kCommittedHeaders).size() > 1;
  backordered = present.FindQuantity(
      "backordered", header.IsNamed("committed") || is_sum ? "" : kBackorderHeaders);
  const bool of_erpnext = header.IsOneOf(on_hand, "actualqty");
  in_production = present.FindQuantity(
      "in_production",
      on_order >= 0 ? "" : absl::StrCat(kInProductionHeaders, of_erpnext ? " plannedqty" : ""));
  if (on_order < 0) on_order = present.FindQuantity("", kPurchaseHeaders);
  if (on_order < 0) std::swap(on_order, in_production);
  if (committed < 0) std::swap(committed, backordered);
}

StockLayout StockLayout::Of(const Table& table, Header header) {
  // Under these, anything but a quantity is a fault of its item.
  constexpr absl::string_view kSureQuantities =
      "onorder incoming openorders committed reserved allocated outgoing";
  for (;;) {
    StockLayout at(header);
    const std::array guessed = {at.on_order, at.in_production, at.committed, at.backordered};
    const auto mistaken = std::ranges::find_if(guessed, [&](int column) {
      return column >= 0 && header.RoleOf(column).empty() &&
             !header.IsOneOf(column, kSureQuantities) && HoldsDatesOrWords(table, column);
    });
    if (mistaken == guessed.end()) return at;
    header.Reserve(*mistaken);
  }
}

absl::string_view StockLayout::MissedRole(absl::string_view header) const {
  constexpr absl::string_view kOrders =
      "order orders ordered po wo bestellung bestellungen auftrag auftrage commande commandes "
      "pedido pedidos";
  constexpr absl::string_view kPromises =
      "so committed commitments reserved reservation reservations allocated allocation allocations "
      "promised backorder backorders backordered reservierungen kundenauftrag kundenauftrage";
  constexpr absl::string_view kOpen = "open on outstanding offen offene";
  // Without a word such as "open", these may be of the past.
  constexpr absl::string_view kSupplies = "purchase purchases pos wos inbound incoming";
  constexpr absl::string_view kOfCustomers = "sales customer client clients back";
  if (RemarksOnThePast(header) || HasCurrencySign(header) || absl::StrContains(header, '%') ||
      IsAmong(Simplified(header), "order orderqty orderquantity qtyorder"))
    return "";
  const std::array cells = {header};
  if (in_production < 0 && !MentionsStem(header, topic::kMoney) &&
      Header({.cells = cells}, {}).FindQuantity("", kInProductionHeaders) >= 0)
    return "in_production";
  if (!MentionsOnly(header,
                    absl::StrJoin({kOrders, kPromises, kOpen, kSupplies, kOfCustomers,
                                   absl::string_view(
                                       "qty quantity units menge work production supplier vendor")},
                                  " ")))
    return "";
  const bool of_orders =
      Mentions(header, kOrders) || (Mentions(header, kSupplies) && Mentions(header, kOpen));
  if (Mentions(header, kPromises) || (of_orders && Mentions(header, kOfCustomers)))
    return committed < 0 ? "committed" : "";
  return of_orders && on_order < 0 ? "on_order" : "";
}

void StockLayout::FindLabels(const Row& header, std::span<const int> used) {
  const bool has_shelves = std::ranges::any_of(header.cells, [](absl::string_view cell) {
    return Mentions(cell, topic::kStore) || Mentions(cell, "lot batch serial charge");
  });
  const bool has_lots = std::ranges::any_of(header.cells, NamesLots);
  for (int column = 0; column < std::ssize(header.cells); ++column) {
    if (std::ranges::count(used, column) > 0) continue;
    const absl::string_view text = header[column];
    const bool has_digits = MentionsStem(text, "is flag indicator nettable");
    // In a list of items, "Blocked" is said of the item, and not of its stock.
    if (NamesFlag(text, "expired abgelaufen nonnettable quarantine quarantined damaged") ||
        (has_shelves && NamesFlag(text, "blocked hold onhold gesperrt sperr")) ||
        (has_lots && NamesFlag(text, "restricted"))) {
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
  const bool holds_cores = !CoreLocation(row).empty();
  for (const int column : labels) {
    if (SaysUnusable(header[column], row[column], std::ranges::count(locations, column) > 0,
                     holds_cores))
      return "in " + Quoted(row[column]);
  }
  if (const absl::string_view vendor = CellWith(row, locations, topic::kVendor); !vendor.empty())
    return "in " + Quoted(vendor);
  const absl::string_view customer = CellWith(row, locations, topic::kCustomer);
  const bool on_own_shelf =
      Mentions(customer, topic::kReturns) ||
      (absl::StrContains(customer, '/') && Mentions(customer, topic::kOwnStock));
  return on_own_shelf || customer.empty() ? "" : "in " + Quoted(customer);
}

bool StockLayout::IsOfInspectionType(const Row& header, const Row& row) const {
  return std::ranges::any_of(labels, [&](int column) {
    return Mentions(header[column], topic::kType) && SaysJust(row[column], kInInspection);
  });
}

absl::string_view StockLayout::CoreLocation(const Row& row) const {
  return CellWith(row, locations, topic::kReturns);
}

}  // namespace capstock
