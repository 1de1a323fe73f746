#include "adapters/erp/history_layout.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "adapters/files/table.h"
#include "adapters/files/words.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using Columns = v1::HistorySource::Columns;
using View = absl::string_view;

struct Role {
  View name;
  int HistoryLayout::*column;
  const std::string& (Columns::*named)() const;
  View headers;  // As Simplified gives them, the best first. The item's are shared with other
                 // tables.
};

constexpr std::array<Role, 10> kRoles = {{
    {"item", &HistoryLayout::item, &Columns::item, ""},
    {"date", &HistoryLayout::date, &Columns::date,
     "date postingdate pstngdate budat buchungsdatum buchdat datecomptable fechacontab "
     "fechadecontabilizacion datum fecha effectivedate movementdate transactiondate shipdate "
     "deliverydate invoicedate orderdate datescheduled scheduleddate documentdate docdate "
     "lieferdatum rechnungsdatum belegdatum geplantesdatum datedelivraison datedefacture "
     "dateplanifiee dateprevue fechadeentrega fechadefactura fechaprogramada day week month period "
     "tag woche monat periode jour semaine mois dia semana mes periodo timestamp"},
    {"quantity", &HistoryLayout::quantity, &Columns::quantity,
     "quantitydone qtydone quantity qty menge quantite qte cantidad cant qtyinunitofentry "
     "qtyinune mengeinerfassme anzahl stuckzahl stueckzahl unidades units"},
    {"demand", &HistoryLayout::demand, &Columns::demand,
     "demand demandqty qtysold quantitysold unitssold sold shipped sales bedarf nachfrage absatz "
     "demande ventes demanda ventas"},
    {"returns", &HistoryLayout::returns, &Columns::returns,
     "returns returnqty qtyreturned quantityreturned unitsreturned returned return retouren "
     "retoure rucklaufer rucksendungen retours devoluciones"},
    {"unit", &HistoryLayout::unit, &Columns::unit,
     "unit uom unitofmeasure baseunitofmeasure baseunit bun meins unitofentry eun einheit "
     "mengeneinheit basismengeneinheit masseinheit bme me unite unitedemesure udm unidad "
     "unidaddemedida um"},
    {"movement_type", &HistoryLayout::movement_type, &Columns::movement_type,
     "movementtype mvt mvttype bwart bewegungsart bwa typedemouvement codemouvement "
     "clasedemovimiento tipodemovimiento cmv transactiontype"},
    {"source", &HistoryLayout::source, &Columns::source,
     "sourcelocation locationid from quelllagerort quellort von emplacementdorigine "
     "emplacementsource ubicacionorigen ubicaciondeorigen desde"},
    {"destination", &HistoryLayout::destination, &Columns::destination,
     "destinationlocation locationdestid to ziellagerort zielort nach emplacementdedestination "
     "ubicaciondestino ubicaciondedestino"},
    {"status", &HistoryLayout::status, &Columns::status, "status state statut etat estado"},
}};

bool IsPeriodHeader(View cell) {
  return std::ranges::any_of(
      std::array{DateOrder::kDayFirst, DateOrder::kMonthFirst, DateOrder::kYearFirst},
      [cell](DateOrder order) { return ParseDate(cell, order).has_value(); });
}

// Drops the columns that the export's kind does not use. False if it lacks one that it needs.
bool Classify(const Row& header, const Columns& named, HistoryLayout& layout) {
  using enum HistoryLayout::Kind;
  if (layout.source < 0 || layout.destination < 0) layout.source = layout.destination = -1;
  if (layout.source < 0) layout.status = -1;
  if (layout.date < 0) {
    layout = {.kind = kPeriodColumns, .item = layout.item, .unit = layout.unit};
    for (int column = 0; column < std::ssize(header.cells); ++column) {
      if (IsPeriodHeader(header[column])) layout.periods.push_back(column);
    }
    return layout.periods.size() >= 2;
  }
  const bool directed = layout.movement_type >= 0 || layout.source >= 0;
  const bool two_columns = layout.demand >= 0 && named.quantity().empty() && !directed &&
                           (layout.returns >= 0 || !named.demand().empty());
  if (two_columns) {
    layout.quantity = -1;
    layout.kind = kTwoColumns;
    return true;
  }
  if (layout.quantity < 0) layout.quantity = layout.demand;
  layout.demand = -1;
  if (!directed && layout.returns >= 0) {  // A quantity beside returns is the demand.
    std::swap(layout.demand, layout.quantity);
    layout.kind = kTwoColumns;
    return layout.demand >= 0;
  }
  layout.returns = -1;
  layout.kind = layout.movement_type >= 0 ? kMovementType : directed ? kLocations : kSigned;
  return layout.quantity >= 0;
}

}  // namespace

std::optional<HistoryLayout> HistoryLayout::Recognise(const Row& header, const Columns& named) {
  HistoryLayout layout;
  for (const Role& role : kRoles) {
    const std::string wanted = Simplified((named.*role.named)());
    std::vector<View> headers = absl::StrSplit(wanted.empty() ? role.headers : View(wanted), ' ');
    if (headers[0].empty()) headers.assign(ItemHeaders().begin(), ItemHeaders().end());
    layout.*role.column = FindColumn(header, headers);
    if (!wanted.empty() && layout.*role.column < 0) return std::nullopt;
  }
  // A column that was named for one role has no other.
  for (const Role& role : kRoles) {
    for (const Role& other : kRoles) {
      if ((named.*role.named)().empty() && !(named.*other.named)().empty() &&
          layout.*role.column == layout.*other.column) {
        layout.*role.column = -1;
      }
    }
  }
  if (layout.item < 0 || !Classify(header, named, layout)) return std::nullopt;
  return layout;
}

std::vector<int> HistoryLayout::NumberColumns() const {
  std::vector<int> columns = periods;
  for (const int column : {quantity, demand, returns}) {
    if (column >= 0) columns.push_back(column);
  }
  return columns;
}

std::vector<int> HistoryLayout::AllColumns() const {
  std::vector<int> columns = periods;
  for (const Role& role : kRoles) columns.push_back(this->*role.column);
  return columns;
}

std::string HistoryLayout::Description(const Row& header) const {
  std::string text;
  for (const Role& role : kRoles) {
    if (this->*role.column < 0) continue;
    absl::StrAppend(&text, text.empty() ? "" : ", ", role.name, " from ",
                    Quoted(header[this->*role.column]));
  }
  if (!periods.empty()) {
    absl::StrAppend(&text, ", demand from the ", periods.size(), " columns ",
                    Quoted(header[periods.front()]), " to ", Quoted(header[periods.back()]));
  }
  return text;
}

}  // namespace capstock
