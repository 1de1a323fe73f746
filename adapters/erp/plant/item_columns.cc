#include "adapters/erp/plant/item_columns.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/item/item_plan.h"
#include "offline/base/figures.h"
#include "offline/model/numbers.h"

namespace capstock {
namespace {

using View = absl::string_view;
using google::protobuf::FieldDescriptor;

// Each list is as Simplified gives it, without any unit, and the best comes first.
struct TradeHeaders {
  View field;
  View headers;
};
// These count days even where they do not say so: SAP's and Odoo's.
constexpr View kLeadTimesInDays =
    "planneddeliverytime planneddelivtime pldelivtime plifz planlieferzeit manufacturingleadtime "
    "manufleadtime deliveryleadtime wiederbeschaffungszeit wbz";
constexpr View kMakeOrBuyHeaders =
    "makebuy makeorbuy makebuycode procurementtype beskz beschaffungsart replenishmentsystem "
    "defaultmaterialrequesttype";
// The values under those. E and F are SAP's.
constexpr View kMade = "make made m manufacture manufactured produce prodorder assembly e";
constexpr View kBought = "buy bought b purchase purchased p f";
constexpr auto kTradeHeaders = std::to_array<TradeHeaders>({
    {"manufacture_cost",
     "standardcost stdcost unitcost costprice cost costunit itemcost standardprice stdprice stprs "
     "valuationrate averagecost avgcost movingprice movingaverageprice purchaseprice purchasecost "
     "lastdirectcost lastcost herstellkosten stuckkosten einstandspreis standardpreis ekpreis "
     "coutstandard coutunitaire cout prixderevient costeestandar costounitario costeunitario costo "
     "coste"},
    {"manufacture_setup_cost",
     "setupcost ordercost orderingcost changeovercost fixedordercost rustkosten bestellkosten"},
    {"manufacture_min_lot",
     "moq minimumorderquantity minimumorderqty minorderquantity minorderqty minimumorder minorder "
     "minimumlotsize minlotsize minlot minimumbatch minbatch minbatchsize bstmi "
     "mindestbestellmenge "
     "mindestlosgrosse"},
    {"manufacture_lot_multiple",
     "ordermultiple lotmultiple orderqtymultiple orderquantitymultiple multiple multiplequantity "
     "qtymultiple batchmultiple orderincrement roundingvalue bstrf rundungswert"},
    {"manufacture_emissions", "emissions emission carbonfootprint pcf"},
    {"manufacture_hours", "runtime cycletime labourtime labortime standardtime stuckzeit"},
    {"manufacture_setup_hours", "setuptime changeovertime setup rustzeit"},
    {"manufacture_resource", "workcenter workcentre productionline arbeitsplatz"},
    {"remanufacture_cost", "remancost remanufacturingcost rebuildcost refurbishmentcost"},
    {"remanufacture_setup_cost", "remansetupcost rebuildsetupcost"},
    {"remanufacture_hours", "remantime remanruntime rebuildtime remanufacturingtime"},
    {"remanufacture_setup_hours", "remansetuptime rebuildsetuptime"},
    {"remanufacture_resource", "remanworkcenter remanworkcentre remanline rebuildworkcenter"},
    {"core",
     "corepartno corepartnumber corepart coreitem coreitemno corecode coreno corenumber coregroup"},
    {"family", "productfamily itemfamily partfamily productline"},
    {"remanufacture_yield", "remanyield coreyield"},
    {"remanufacture_lead_time", "remanleadtime remanufacturingleadtime"},
    {"lead_time",
     "leadtime lt leadtimecalculation replenishmentleadtime totalleadtime purchaseleadtime "
     "purchasingleadtime supplierleadtime vendorleadtime productionleadtime mfgleadtime lieferzeit "
     "durchlaufzeit delai delaidelivraison plazodeentrega tiempodeentrega"},
    {"lead_time", kLeadTimesInDays},
    {"holding_cost", "carryingcost storagecost lagerkosten"},
    {"holding_rate", "carryingrate lagerzinssatz"},
    {"fill_rate", "targetfillrate servicelevel targetservicelevel servicegrad"},
    {"price",
     "salesprice saleprice sellingprice sellprice listprice unitprice standardsellingrate "
     "verkaufspreis vkpreis prixdevente preciodeventa"},
    {"supplier",
     "suppliername vendorname vendor defaultsupplier preferredsupplier preferredvendor "
     "primaryvendor vendorno supplierno lieferant fournisseur proveedor"},
    {"description",
     "itemdescription partdescription materialdescription productdescription itemname productname "
     "partname name desc bezeichnung artikelbezeichnung materialkurztext designation descripcion"},
});

// A unit's words, and how many of the base unit it is.
struct Measure {
  View words;
  double size = 1;
};
// A year is 52 weeks here, so that three months are 13 of them. The first that fits counts.
constexpr auto kInDays = std::to_array<Measure>(
    {{"working work workdays business wd arbeitstage werktage ouvres habiles", 7.0 / 5},
     {"d day days daily tag tage tagen jour jours j dia dias", 1},
     {"w wk wks week weeks weekly woche wochen semaine semaines semana semanas", 7},
     {"m mo mos mth mths month months monthly monat monate monaten mois mes meses", 364.0 / 12},
     {"y yr year years yearly annual annum pa jahr jahre an ans ano", 364},
     {"h hr hrs hour hours stunden heures horas", 1.0 / 24}});
constexpr auto kInHours =
    std::to_array<Measure>({{"min mins minute minutes minuten minutos", 1.0 / 60},
                            {"s sec secs second seconds sekunden", 1.0 / 3600},
                            {"h hr hrs hour hours stunden heures horas", 1}});
constexpr auto kInTonnes = std::to_array<Measure>({{"kg kgco kilograms", 1e-3},
                                                   {"g gco grams", 1e-6},
                                                   {"lb lbs", 0.45359237e-3},
                                                   {"t tco tonnes", 1}});
constexpr auto kInMoney = std::to_array<Measure>(
    {{"cent cents ct pence", 0.01}, {"k keur kusd teur tsd thousands", 1000}});
constexpr View kPacks = "case cases box boxes carton cartons pallet pallets pack packs dozen";
constexpr View kBesideAUnit =
    "in per en pro calendar eur usd gbp chf pcs pieces units percent pct co e";

std::optional<double> SizeIn(View text, std::span<const Measure> measures) {
  const auto found = std::ranges::find_if(
      measures, [text](const Measure& measure) { return Mentions(text, measure.words); });
  return found != measures.end() ? std::optional(found->size) : std::nullopt;
}

// "Lead Time (days)", "Lead time in weeks" and "LeadTimeDays" all give leadtime.
std::string WithoutUnit(View header) {
  std::vector<std::string> words = WordsOf(header.substr(0, header.find_first_of("([")));
  const auto is_unit = [](const std::string& word) {
    return SizeIn(word, kInDays) || SizeIn(word, kInHours) || SizeIn(word, kInTonnes) ||
           SizeIn(word, kInMoney) || IsAmong(word, kBesideAUnit) || IsAmong(word, kPacks);
  };
  while (words.size() > 1 && is_unit(words.back())) words.pop_back();
  if (words.size() > 1 && IsAmong(words[0], "annual yearly monthly weekly daily"))
    words.erase(words.begin());
  std::erase(words, "per");
  return absl::StrJoin(words, "");
}

// The 100 of "Cost per 100" or "Cost (EUR/100)", or else 1.
double UnitsPriced(View header) {
  const std::string lower = absl::AsciiStrToLower(header);
  for (const View mark : {"per ", "pro ", "/"}) {
    const size_t at = lower.rfind(std::string(mark));
    if (at == std::string::npos) continue;
    const std::string rest = Simplified(lower.substr(at + mark.size()));
    double units = 0;
    if (absl::SimpleAtod(rest.substr(0, rest.find_first_not_of("0123456789")), &units) && units > 0)
      return units;
  }
  return 1;
}

const FieldDescriptor* FieldNamed(View name) {
  return v1::Item::descriptor()->FindFieldByName(std::string(name));
}

bool IsLeadTime(const FieldDescriptor& field) {
  return absl::StrContains(field.name(), "lead_time");
}
bool IsShare(const FieldDescriptor& field) {
  return IsAmong(field.name(), "min_share fill_rate remanufacture_yield holding_rate");
}

const FieldDescriptor* InDays(const FieldDescriptor* lead_time) {
  return absl::EndsWith(lead_time->name(), "_days") ? lead_time
                                                    : FieldNamed(lead_time->name() + "_days");
}

// Sets the column's scale, and perhaps its field, by its header. False if that cannot be done.
bool ApplyUnit(View header, Span period, ItemColumn& column) {
  const std::string& name = column.field->name();
  const std::optional<double> days = SizeIn(header, kInDays);
  const double period_days = period == Span::kDay ? 1 : 364.0 / PeriodsPerYear(period);
  column.is_percent = absl::StrContains(header, '%') || Mentions(header, "percent pct");
  if (IsLeadTime(*column.field)) {
    if (days || IsAmong(WithoutUnit(header), kLeadTimesInDays)) column.field = InDays(column.field);
    column.scale = days.value_or(1);
  } else if (absl::EndsWith(name, "_hours")) {
    column.scale = SizeIn(header, kInHours).value_or(1) / UnitsPriced(header);
    return !days || SizeIn(header, kInHours);
  } else if (absl::EndsWith(name, "_emissions")) {
    column.scale = SizeIn(header, kInTonnes).value_or(1);
  } else if (name == "holding_rate" || (name == "holding_cost" && column.is_percent)) {
    column.field = FieldNamed("holding_rate");
    column.scale = 364 / days.value_or(364);
  } else if (absl::EndsWith(name, "_cost") || name == "price") {
    column.scale = SizeIn(header, kInMoney).value_or(1) / UnitsPriced(header);
    if (absl::EndsWith(name, "holding_cost") || name == "backlog_cost")
      column.scale *= period_days / days.value_or(period_days);
    return !column.is_percent && !Mentions(header, kPacks);
  } else if (!IsShare(*column.field)) {
    // Nobody can tell how many days of a week a line works, or how many units a case holds.
    return days.value_or(period_days) == period_days && !Mentions(header, kPacks);
  }
  return true;
}

std::string ScaleWords(double scale) {
  if (scale == 1) return "";
  return scale > 1 ? " times " + Pretty(scale) : " divided by " + Pretty(1 / scale);
}

// The fields' own names come first, so that a file which has one keeps its meaning.
std::vector<ItemColumn> FindItemColumns(const Table& table) {
  const Row row = table.header();
  std::vector<std::string> stems(row.cells.size());
  std::ranges::transform(row.cells, stems.begin(), WithoutUnit);
  const std::vector<View> stem_views(stems.begin(), stems.end());
  Header free({row.line, stem_views}, {});
  free.Reserve(table.columns().FindItem());
  std::vector<ItemColumn> found;
  const auto take = [&](const FieldDescriptor* field, int column, bool in_trade_words) {
    const auto is_same = [field](const ItemColumn& other) {
      return other.field == field || (IsLeadTime(*field) && other.field == InDays(field));
    };
    if (column < 0 || std::ranges::any_of(found, is_same)) return;
    free.Reserve(column);
    found.push_back({.field = field, .column = column, .in_trade_words = in_trade_words});
  };
  const auto& item = *v1::Item::descriptor();
  for (int column = 0; column < std::ssize(row.cells); ++column) {
    const std::string role = table.columns().RoleOf(column);
    for (int i = 1; i < item.field_count(); ++i) {
      const std::string& name = item.field(i)->name();
      const bool is_own = role.empty() ? !table.columns().IsNamed(name) &&
                                             Simplified(row[column]) == Simplified(name)
                                       : role == name;
      if (is_own && !item.field(i)->is_map()) take(item.field(i), column, false);
    }
  }
  for (int i = 1; i < item.field_count(); ++i) {
    if (!item.field(i)->is_map()) take(item.field(i), free.Find(item.field(i)->name()), false);
  }
  for (const auto& [field, headers] : kTradeHeaders)
    take(FieldNamed(field), free.Find("", headers), true);
  return found;
}

}  // namespace

absl::StatusOr<ItemColumns> ItemColumns::Of(const Table& table, Span period) {
  ItemColumns columns = {.fields = FindItemColumns(table)};
  columns.make_or_buy = table.columns().Find("", kMakeOrBuyHeaders);
  std::vector<std::string> understood;
  for (ItemColumn& column : columns.fields) {
    const View header = table.header()[column.column];
    const bool named = !table.columns().RoleOf(column.column).empty();
    if (!column.is_text() && !ApplyUnit(header, period, column) && !named) {
      return Invalid(table.Where(table.header(), column.column),
                     ": this unit cannot be converted for ", column.field->name(),
                     "; convert the column and change its header, or take it as it is with ",
                     "items_format.columns: {", column.field->name(), ": ", Quoted(header), "}");
    }
    const std::string& name = column.field->name();
    if (column.in_trade_words && name == "manufacture_cost")
      column.price_unit = table.columns().Find("", "priceunit peinh preiseinheit");
    if (header == name) continue;
    understood.push_back(absl::StrCat(name, " from ", Quoted(header), ScaleWords(column.scale)));
    if (absl::EndsWith(name, "lead_time") && period != Span::kDay && !named) {
      columns.warnings.push_back(
          absl::StrCat(table.Where(table.header(), column.column),
                       ": this header has no unit, so a plain number counts ", Name(period),
                       "s; if it counts days, give items_format.columns: {", name,
                       "_days: ", Quoted(header), "}, and if not, the same for ", name));
    }
  }
  if (!understood.empty())
    columns.notes.push_back(absl::StrCat(table.name(), ": ", absl::StrJoin(understood, ", "), "."));
  return columns;
}

// An ERP keeps a vendor and a work centre for an item whichever of them it uses today.
void ItemColumns::SettleMakeOrBuy(const Row& row, v1::Item& item) const {
  const auto is_erps = [this](View name) {
    return std::ranges::any_of(fields, [name](const ItemColumn& one) {
      return one.in_trade_words && one.field->name() == name;
    });
  };
  if (item.supplier().empty()) return;
  const std::string said = Simplified(row[make_or_buy]);
  const bool has_work_centre =
      is_erps("manufacture_resource") && !item.manufacture_resource().empty();
  if (IsAmong(said, kBought)) {
    if (!has_work_centre) return;
    item.clear_manufacture_resource();
    item.clear_manufacture_hours();
    item.clear_manufacture_setup_hours();
  } else if (IsAmong(said, kMade) || (has_work_centre && is_erps("supplier"))) {
    item.clear_supplier();
  }
}

std::optional<std::string> ItemColumn::Read(const Row& row, DecimalMark mark,
                                            v1::Item& item) const {
  View cell = row[column];
  if (is_text()) v1::Item::GetReflection()->SetString(&item, field, std::string(cell));
  if (is_text() || cell.empty() || (in_trade_words && IsAmong(cell, "- n/a N/A NULL")))
    return std::nullopt;
  const FieldDescriptor* target = field;
  double factor = scale;
  const bool has_percent_sign = IsShare(*field) && absl::ConsumeSuffix(&cell, "%");
  // A lead time may have its own unit, as in "3 weeks" and Business Central's "14D".
  const auto digits =
      static_cast<size_t>(std::ranges::find_if(cell, absl::ascii_isalpha) - cell.begin());
  const View unit = cell.substr(digits);
  if (const std::optional<double> days = SizeIn(unit, kInDays);
      IsLeadTime(*field) && days && std::ranges::none_of(unit, absl::ascii_isdigit)) {
    target = InDays(field), factor = *days, cell = cell.substr(0, digits);
  }
  const std::optional<double> number =
      cell == row[column] ? row.Number(column, mark) : ParseNumber(Trim(cell), mark);
  if (!number) {
    return absl::StrCat("want a number, with a decimal ",
                        mark == DecimalMark::kPoint ? "point" : "comma", " if any, got ",
                        Quoted(row[column]));
  }
  if (in_trade_words && *number == 0) return std::nullopt;
  // Under "Yield (%)", a workbook holds 0.9 for what it shows as 90%.
  if (has_percent_sign || (is_percent && IsShare(*field) && *number > 1)) factor /= 100;
  if (const double units = row.Number(price_unit, mark).value_or(1); units > 0) factor /= units;
  const double value = *number * factor;
  return SetNumber(item, *target, IsLeadTime(*field) ? Tidy(value) : value);
}

}  // namespace capstock
