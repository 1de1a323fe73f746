#include "adapters/erp/systems.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "adapters/files/cells/words.h"

namespace capstock {
namespace {

// docs/erp.md says what each entry was checked against.
// clang-format off
constexpr std::array<System, 7> kSystems = {{
    {.name = "any",
     .date = "date postingdate buchungsdatum datecomptable datum fecha effectivedate movementdate "
             "transactiondate shipdate shipmentdate deliverydate invoicedate orderdate lieferdatum "
             "rechnungsdatum datedelivraison datedefacture fechadeentrega fechadefactura "
             "trandate datecomptabilisation datedecomptabilisation fecharegistro",
     .quantity = "quantitydone qtydone quantity qty menge quantite qte cantidad cant quantidade "
                 "quantita aantal anzahl stuckzahl stueckzahl unidades units quantityordered "
                 "qtyordered orderquantity orderqty orderedquantity quantityshipped qtyshipped "
                 "tranqty transactionqty transactionquantity",
     .demand = "demand demandqty qtysold quantitysold unitssold sold shipped bedarf nachfrage "
               "absatz demande demanda",
     .returns = "returns returnqty qtyreturned quantityreturned unitsreturned returned return "
                "coresreceived coresreturned cores retouren retoure rucklaufer rucksendungen "
                "retours devoluciones",
     .unit = "unit uom unitofmeasure einheit mengeneinheit masseinheit me unite unitedemesure udm "
             "unidad unidaddemedida um",
     .movement_type = "movementtype transactiontype bewegungsart typedemouvement tipodemovimiento "
                      "tipodemovimento",
     .status = "status statut orderstatus",
     .types = {"sale sales verkauf vente venta venda vendita verkoop sprzedaz", "",
               "return salesreturn customerreturn corereturn retoure retour devolucion devolucao reso", "",
               "purchase receipt goodsreceipt transfer adjustment scrap production einkauf "
               "wareneingang umlagerung inventur achat reception transfert compra transferencia "
               "traspaso ajuste acquisto trasferimento carico inkoop ontvangst zakup"},
     .done = "shipped delivered invoiced completed complete closed posted fulfilled geliefert "
             "versendet livre expedie entregado enviado entregue paid unpaid overdue partiallypaid "
             "partlypaid bezahlt",
     .cancelled = "cancelled canceled void voided rejected draft storniert storno annule annulee "
                  "anulado cancelado cancelada annullato geannuleerd"},

    // Material documents: the list MB51, and the tables MSEG and MATDOC. Any other type below 900
    // is one of SAP's own, and is not a customer's demand.
    {.name = "SAP",
     .signature = "mblnr budatmkpf shkzg materialdocument matdoc materialbeleg pstngdate",
     .needs = "movement_type",
     .date = "pstngdate budat budatmkpf buchdat fechacontab fechadecontabilizacion "
             "fecontabilizacion datadelancamento documentdate docdate belegdatum entrydate "
             "billingdate fakturadatum",
     .unit = "baseunitofmeasure baseunit bun meins basismengeneinheit bme unidadmedidabase umb",
     .entry_quantity = "qtyinunitofentry qtyinunofentry qtyinune erfmg mengeinerfassme "
                       "ctdenumentrada",
     .entry_unit = "unitofentry eun erfme erfassme erfassungsme unmedidadeentrada ume",
     .movement_type = "mvt mvttype bwart bwa codemouvement clasedemovimiento cmv",
     .explained = "item itm zeile mjahr lgort sloc charg usnam cputm dmbtr waers kunnr",
     // 601 delivers to a customer, and 633 sells from consignment. 651 to 657 take returns into
     // four kinds of stock. Without deliveries, 231 and 251 issue goods for a sale and 451 takes
     // them back. The next number reverses each.
     .types = {"601 633 231 251", "602 634 232 252", "651 653 655 657 451", "652 654 656 658 452", ""},
     .consumed = "261",
     .consumption_reversed = "262"},

    // Stock moves and move lines. From 18 on, the destination is the "Intermediate Location".
    {.name = "Odoo",
     .signature = "sourcelocation destinationlocation intermediatelocation locationdestid",
     .needs = "source",
     .date = "datescheduled scheduleddate geplantesdatum dateplanifiee dateprevue fechaprogramada",
     .quantity = "quantitefaite erledigtemenge cantidadhecha",
     .source = "sourcelocation locationid from quelllagerort quellort von emplacementdorigine "
               "emplacementsource de ubicacionorigen ubicaciondeorigen desde",
     .destination = "destinationlocation locationdestid intermediatelocation to ziellagerort "
                    "ubergangsstandort zielort nach emplacementdedestination "
                    "emplacementintermediaire vers ubicaciondestino ubicaciondedestino "
                    "ubicacionintermedia a hasta",
     .explained = "demand productuomqty realquantity reserved bedarf demande demanda finallocation "
                  "endgultigerstandort ubicacionfinal operationtype transfer",
     .done = "done erledigt abgeschlossen fait termine hecho realizado",
     .cancelled = "cancel abgebrochen"},

    // Item ledger entries. The quantity is in the item's base unit, whatever unit stands beside it.
    {.name = "Business Central",
     .signature = "entrytype postenart typeecriture remainingquantity invoicedquantity",
     .needs = "movement_type",
     .ledger_type = "entrytype postenart typeecriture",
     .explained = "documenttype unitofmeasurecode qtyperunitofmeasure remainingquantity "
                  "invoicedquantity reservedquantity open entryno ordertype sourcetype",
     .types = {"", "", "", "", "positiveadjmt negativeadjmt consumption output assemblyconsumption "
                               "assemblyoutput verbrauch istmeldung consommation"},
     .consumed = "consumption assemblyconsumption verbrauch consommation",
     .document_type = "documenttype belegart typedocument",
     .shipments = "salesshipment serviceshipment verkaufslieferung expeditionvente",
     .return_receipts = "salesreturnreceipt"},

    // The stock ledger, as entries or as the report.
    {.name = "ERPNext",
     .signature = "vouchertype balanceqty qtyaftertransaction",
     .needs = "movement_type",
     .quantity = "actualqty qtychange outqty",
     .unit = "stockuom",
     .inflow = "inqty",
     .ledger_type = "vouchertype",
     .explained = "balanceqty qtyaftertransaction",
     .types = {"deliverynote salesinvoice posinvoice", "", "", "",
               "purchasereceipt purchaseinvoice stockentry stockreconciliation "
               "subcontractingreceipt assetcapitalization"}},

    // The export of orders, a row for each line.
    {.name = "Shopify",
     .signature = "lineitemquantity",
     .needs = "cancelled_on",
     .date = "createdat",
     .quantity = "lineitemquantity",
     .cancelled_on = "cancelledat canceledat",
     .order = "name",
     .order_status = "financialstatus",
     .explained = "*"},

    // Reports such as Sales by Item Detail, with each item as a heading over its rows.
    {.name = "QuickBooks",
     .types = {"invoice salesreceipt", "", "creditmemo refund refundreceipt", "",
               "bill itemreceipt purchaseorder estimate inventoryadjust inventoryqtyadjust "
               "buildassembly"}},
}};
// clang-format on

// These show that a row is not demand, without saying for certain what it is.
constexpr absl::string_view kOtherKinds =
    "returns returned rma refunds refunded creditnote creditnotes credits credited received "
    "receipts purchases "
    "purchased transfers transferred writeoff retouren gutschrift gutschriften rucksendung "
    "retours avoir avoirs devoluciones devolucoes abono resi creditnota creditfactuur retur "
    "returer kreditnota kreditfaktura inleverans zwrot zwroty korekta dobropis vratka iade "
    "возврат поступление перемещение списание 退货 返品";

}  // namespace

std::span<const System> Systems() { return kSystems; }

std::string UsualHeaders(System::Words System::*role) {
  std::string headers;
  for (const System& system : kSystems) absl::StrAppend(&headers, system.*role, " ");
  return headers;
}

bool AnySystemHas(System::Words System::*list, absl::string_view word) {
  return std::ranges::any_of(kSystems,
                             [&](const System& system) { return IsAmong(word, system.*list); });
}

bool IsWordForAnotherKind(absl::string_view word) {
  static const auto& words = *[] {
    std::string all = absl::StrCat(UsualHeaders(&System::cancelled), kOtherKinds);
    for (const System& system : kSystems) {
      // Not StrJoin, which hands the null pointer of an empty list to memcpy.
      for (const System::Words types : std::span(system.types).subspan(1))
        absl::StrAppend(&all, " ", types);
    }
    return new absl::flat_hash_set<std::string>(absl::StrSplit(all, ' ', absl::SkipEmpty()));
  }();
  // These are more often a person, or a group of items.
  return words.contains(word) && !absl::ascii_isdigit(word[0]) &&
         !IsAmong(word, "bill production output");
}

namespace topic {

const absl::string_view kCustomer =
    "customer customers kunde kunden client clients cliente clientes clienti klant klanten klient "
    "kund debitor";
const absl::string_view kParty =
    "soldto shipto billto buyer consignee companyname ragionesociale razonsocial razaosocial "
    "raisonsociale auftraggeber warenempfanger odbiorca nabywca kontrahent afnemer debiteur "
    "musteri odberatel zakaznik asiakas покупатель клиент 客户 得意先 顧客";
const absl::string_view kVendor =
    "vendor vendors supplier suppliers lieferant lieferanten fournisseur fournisseurs proveedor "
    "proveedores fornecedor fornecedores fornitore fornitori leverancier leveranciers "
    "dostawca";
const absl::string_view kReturns =
    "return returns returned core cores rma retoure retouren retour retours devolucion "
    "devoluciones devolucoes resi";
const absl::string_view kOwnStock = "stock lager bestand existencias physical";
const absl::string_view kVirtual =
    "virtual virtuelle virtuels virtuales scrap inventory production";
const absl::string_view kUnusable =
    "virtual virtuelle virtuels virtuales scrap blocked quarantine rejected damaged defective "
    "expired hold qc transit gesperrt sperrlager ausschuss quarantane rebut quarantaine bloque "
    "bloqueado cuarentena quarentena sucata scarti quarantena bloccato afkeur geblokkeerd";
const absl::string_view kQuantity =
    "qty quantity quantities units pieces pcs demand sold menge anzahl stuck quantite qte cantidad "
    "cant ctd unidades quantidade qtd quantita aantal";
const absl::string_view kMoney =
    "price amount cost value total subtotal revenue profit margin discount tax vat rate msrp "
    "balance freight currency preis einzelpreis betrag wert umsatz rabatt wahrung prix montant "
    "remise devise precio importe valor descuento moneda preco prezzo importo prijs "
    "bedrag valuta valore cena wartosc kwota waluta";
const absl::string_view kBalance = "balance saldo solde";
const absl::string_view kEitherSign =
    "profit margin discount discounts balance gewinn marge deckungsbeitrag rabatt remise descuento "
    "margen beneficio saldo solde variance difference change latitude longitude lat lon lng";
const absl::string_view kCredited = "debit credit soll haben debe haber refund refunds refunded";
const absl::string_view kType = "type kind class art typ tipo soort rodzaj";
const absl::string_view kEvent =
    "direction status flag indicator movement transaction txn operation reason cancel void "
    "reversed deleted richtung bewegung vorgang storno storniert sens statut etat mouvement annule "
    "estado movimiento operacion movimento operacao situacao anulado stato causale operazione "
    "mutatie operacj";
const absl::string_view kUnit = "unit uom einheit unite unidad unidade medida measure";
const absl::string_view kSite =
    "plant plnt werks werk centro division site company vestiging stabilimento";
const absl::string_view kStore =
    "location warehouse bin lager lagerort lagerortcode emplacement entrepot magasin almacen "
    "ubicacion armazem deposito magazzino ubicazione magazijn locatie magazyn lokalizacja shelf "
    "rack sloc lgort lagerplatz depot whse subinventory";
const absl::string_view kDocument =
    "document doc invoice order reference ref voucher num number no nr beleg belegnummer belegnr "
    "rechnung auftrag facture commande piece documento factura pedido referencia";
const absl::string_view kAddress =
    "country city town region territory zip postcode postal address street land stadt ort plz "
    "province county district prefecture bundesland departement "
    "pays ville pais ciudad cidade provincia paese citta kraj nazione regio plaats miasto";
const absl::string_view kRowNumber =
    "index idx row rowid rowno rownum rownumber unnamed0 sno srno slno seq sequence lfdnr "
    "line lineno linenum linenumber lineid orderline orderlineno orderlinenumber invoiceline "
    "invoicelineno invoicelinenumber documentlineno solineno pos posnr position zeile zeilennr "
    "ligne linea riga";
const absl::string_view kIncidental =
    "zip zipcode postcode postal postalcode plz postleitzahl cep phone telephone tel telefon "
    "telefono mobile fax tax taxes vat gst mwst ust steuer steuersatz iva tva btw payment "
    "zahlungsart zahlart zahlungsmethode paiement reglement pago pagamento betaalmethode "
    "mwstsatz mwstcode ustsatz zahlungsbedingung zahlungsziel lieferbedingung terms incoterm "
    "shipvia shipmethod shippingmethod deliverymethod shippingagent";
const absl::string_view kStatus = "status statut state estado stato etat situacao";
const absl::string_view kVoid =
    "void voided cancelled canceled storniert annule annulee anulado anulada cancelado cancelada "
    "annullato geannuleerd storno";
const absl::string_view kVoidFlags = "cancel cancellation deleted deletion losch geloscht";
const absl::string_view kItem =
    "item product material part article artikel produkt produit producto articulo produto prodotto "
    "articolo towaru";
const absl::string_view kGroup = "category group family warengruppe categorie categoria";
const absl::string_view kHarmless =
    "description desc name text memo note notes comment comments remark remarks "
    "brand colour color size weight segment channel salesperson rep user contact email "
    "phone batch lot serial line project year quarter qtr month week weekday day time beschreibung "
    "bezeichnung artikelbezeichnung kurztext materialkurztext bemerkung "
    "charge jahr monat woche designation libelle nom commentaire "
    "annee mois descripcion nombre vendedor ano mes descricao nome descrizione "
    "omschrijving naam opis nazwa sales ventes ventas carrier shipmode shippingmethod versandart "
    "spediteur vertreter transporteur transportista gender age";
const absl::string_view kFiller =
    "id code no nr num number order invoice first last full short long person deal of by the de da "
    "do del di du la l d net gross nettes netas usd eur gbp";

}  // namespace topic
}  // namespace capstock
