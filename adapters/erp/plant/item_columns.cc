#include "adapters/erp/plant/item_columns.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "adapters/erp/plant/measures.h"
#include "adapters/files/cells/words.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/item/item_plan.h"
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
    "manufleadtime deliveryleadtime wiederbeschaffungszeit wbz pdt";
// SAP's time to make counts working days.
constexpr View kLeadTimesInWorkdays =
    "inhouseproductiontime inhouseproduction inhseprodtime ipt dzeit eigenfertigungszeit";
// An ERP may keep both of these for an item, whichever it uses.
constexpr View kTimesToBuy =
    "purchaseleadtime purchasingleadtime supplierleadtime vendorleadtime lieferzeit "
    "beschaffungszeit delaidelivraison delaidappro delaidapprovisionnement plazodeentrega "
    "tiempodeentrega planneddeliverytime planneddelivtime pldelivtime plifz planlieferzeit pdt "
    "deliveryleadtime";
constexpr View kTimesToMake =
    "productionleadtime mfgleadtime durchlaufzeit delaidefabrication manufacturingleadtime "
    "manufleadtime daystomanufacture tomanufacture";
constexpr View kMakeOrBuyHeaders =
    "makebuy makeorbuy makebuycode procurementtype proctype beskz beschaffungsart "
    "replenishmentsystem defaultmaterialrequesttype";
// Flags, which say the same with yes and no.
constexpr View kMadeFlags = "makeflag ismanufactured manufactured madeinhouse";
constexpr View kBoughtFlags = "buyflag purchasedflag ispurchased";
// The values under those. E and F are SAP's.
constexpr View kMade = "make made m manufacture manufactured produce prodorder assembly e";
constexpr View kBought = "buy bought b purchase purchased p f";
constexpr auto kTradeHeaders = std::to_array<TradeHeaders>({
    {"manufacture_cost",
     "standardcost stdcost unitcost costprice cost costunit itemcost standardprice stdprice stprs "
     "valuationrate averagecost avgcost movingprice movingaverageprice purchaseprice purchasecost "
     "lastdirectcost lastcost herstellkosten stuckkosten einstandspreis standardpreis ekpreis "
     "coutstandard coutunitaire cout prixderevient costeestandar costounitario costeunitario costo "
     "coste prixdachat einkaufspreis"},
    {"manufacture_setup_cost",
     "setupcost ordercost orderingcost changeovercost fixedordercost rustkosten bestellkosten"},
    {"manufacture_min_lot",
     "moq minimumorderquantity minimumorderqty minorderquantity minorderqty minimumorder minorder "
     "minimumlotsize minlotsize minlot minimumbatch minbatch minbatchsize bstmi "
     "mindestbestellmenge mindestlosgrosse minlotsze minimalelosgrosse qteminidecommande "
     "quantiteminimaledecommande"},
    {"manufacture_lot_multiple",
     "ordermultiple lotmultiple orderqtymultiple orderquantitymultiple multiple multiplequantity "
     "qtymultiple batchmultiple orderincrement roundingvalue bstrf rundungswert "
     "roundingval losgrossenrundungsfaktor"},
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
    {"end_date", "sellenddate salesenddate endofsale endoflife eoldate lastselldate"},
    {"family", "productfamily itemfamily partfamily productline"},
    {"manufacture_yield", "mfgyield productionyield"},
    {"remanufacture_yield", "remanyield coreyield"},
    {"remanufacture_lead_time", "remanleadtime remanufacturingleadtime"},
    {"lead_time", "leadtime lt leadtimecalculation replenishmentleadtime totalleadtime"},
    {"holding_cost", "carryingcost storagecost lagerkosten"},
    {"holding_rate", "carryingrate lagerzinssatz"},
    {"fill_rate", "targetfillrate servicelevel targetservicelevel servicegrad"},
    {"price",
     "salesprice saleprice sellingprice sellprice listprice unitprice standardsellingrate "
     "verkaufspreis vkpreis prixdevente preciodeventa"},
    {"supplier",
     "suppliername vendorname vendor defaultsupplier preferredsupplier preferredvendor "
     "primaryvendor vendorno supplierno lieferant fournisseur fournisseurprincipal proveedor"},
    {"description",
     "itemdescription partdescription materialdescription productdescription itemname productname "
     "partname name desc bezeichnung artikelbezeichnung materialkurztext designation descripcion"},
});

const FieldDescriptor* FieldNamed(View name) {
  return v1::Item::descriptor()->FindFieldByName(std::string(name));
}

bool IsLeadTime(const FieldDescriptor& field) {
  return absl::StrContains(field.name(), "lead_time");
}
bool IsShare(const FieldDescriptor& field) {
  return IsAmong(field.name(),
                 "min_share fill_rate manufacture_yield remanufacture_yield holding_rate");
}

const FieldDescriptor* InDays(const FieldDescriptor* lead_time) {
  return absl::EndsWith(lead_time->name(), "_days") ? lead_time
                                                    : FieldNamed(lead_time->name() + "_days");
}

// Sets the column's scale, and perhaps its field, by its header. False if that cannot be done.
bool ApplyUnit(View header, Span period, ItemColumn& column) {
  const std::string& name = column.field->name();
  std::optional<double> days = SizeInDays(header);
  const double period_days = period == Span::kDay ? 1 : 364.0 / PeriodsPerYear(period);
  column.is_percent = absl::StrContains(header, '%') || Mentions(header, "percent pct");
  if (IsLeadTime(*column.field)) {
    if (!days) days = LeadTimeUnit(RemarkOf(header));
    if (IsAmong(WithoutUnit(header), kLeadTimesInWorkdays) && days.value_or(1) == 1 &&
        !Mentions(header, "calendar"))
      days = SizeInDays("workdays");
    if (days || IsAmong(WithoutUnit(header), kLeadTimesInDays)) column.field = InDays(column.field);
    column.scale = days.value_or(1);
  } else if (absl::EndsWith(name, "_hours")) {
    column.is_speed = !absl::EndsWith(name, "_setup_hours") && NamesASpeed(header);
    column.scale = SizeInHours(header).value_or(1) / UnitsPriced(header);
    return (!days || SizeInHours(header)) && (!column.is_speed || UnitsPriced(header) == 1);
  } else if (absl::EndsWith(name, "_emissions")) {
    column.scale = SizeInTonnes(header).value_or(1) / UnitsPriced(header);
  } else if (name == "holding_rate" || (name == "holding_cost" && column.is_percent)) {
    column.field = FieldNamed("holding_rate");
    column.scale = 364 / days.value_or(364);
  } else if (absl::EndsWith(name, "_cost") || name == "price") {
    column.scale = SizeInMoney(header) / UnitsPriced(header);
    const bool for_a_time = absl::EndsWith(name, "holding_cost") || name == "backlog_cost";
    if (for_a_time) column.scale *= period_days / days.value_or(period_days);
    return !column.is_percent && !NamesPacks(header) && (for_a_time || !MayPriceThousands(header));
  } else if (!IsShare(*column.field)) {
    column.scale = SizeInUnits(header);
    // Nobody can tell how many days of a week a line works, or how many units a case holds.
    return days.value_or(period_days) == period_days && !NamesPacks(header);
  }
  return true;
}

std::string ScaleWords(const ItemColumn& column) {
  const double scale = column.scale;
  if (column.is_speed) return ", as a speed";
  if (scale == 1) return "";
  return scale > 1 ? " times " + Pretty(scale) : " divided by " + Pretty(1 / scale);
}

bool HoldsNoValue(View cell) { return cell.empty() || IsAmong(cell, "- n/a N/A NULL"); }

// A cost per "M" is taken as it is, although M may be a thousand as well as a metre.
absl::Status WarnOfPricesPerM(const Table& table, int column, std::vector<std::string>& warnings) {
  if (column < 0) return absl::OkStatus();
  return table.ForEachRow([&](const Row& row) {
    if (row[column] != "M") return absl::OkStatus();
    warnings.push_back(
        absl::StrCat(table.Where(row, column),
                     ": \"M\" is taken for a metre, so the cost is not divided; if it "
                     "is a thousand, write 1000"));
    return Enough();
  });
}

// The fields' own names come first, so that a file which has one keeps its meaning.
ItemColumns FindItemColumns(const Table& table) {
  const Row row = table.header();
  std::vector<std::string> stems(row.cells.size());
  std::ranges::transform(row.cells, stems.begin(), WithoutUnit);
  const std::vector<View> stem_views(stems.begin(), stems.end());
  Header free({row.line, stem_views}, {});
  free.Reserve(table.columns().FindItem());
  ItemColumns columns;
  std::vector<ItemColumn>& found = columns.fields;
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
      // "Lead Time (days)" is an ERP's header, though it reads like the field's name.
      const bool is_erps = role.empty() && name.ends_with("_days") && row[column] != name;
      if (is_own && !item.field(i)->is_map()) take(item.field(i), column, is_erps);
    }
  }
  for (int i = 1; i < item.field_count(); ++i) {
    if (!item.field(i)->is_map()) take(item.field(i), free.Find(item.field(i)->name()), false);
  }
  for (const auto& [field, headers] : kTradeHeaders)
    take(FieldNamed(field), free.Find("", headers), true);
  const int to_buy = free.Find("", kTimesToBuy);
  const int to_make = free.Find("", absl::StrCat(kTimesToMake, " ", kLeadTimesInWorkdays));
  const size_t before = found.size();
  take(FieldNamed("lead_time"), to_buy >= 0 ? to_buy : to_make, true);
  if (found.size() > before && std::min(to_buy, to_make) >= 0) {
    found.push_back({.field = FieldNamed("lead_time"), .column = to_make, .in_trade_words = true});
    columns.time_to_buy = to_buy;
    columns.time_to_make = to_make;
  }
  take(FieldNamed("lead_time"), free.Find("", "delai wiederbeschaffungszeit wbz"), true);
  return columns;
}

}  // namespace

absl::StatusOr<ItemColumns> ItemColumns::Of(const Table& table, Span period) {
  ItemColumns columns = FindItemColumns(table);
  columns.make_or_buy = table.columns().Find(
      "make_or_buy", absl::StrCat(kMakeOrBuyHeaders, " ", kMadeFlags, " ", kBoughtFlags));
  columns.flags_made = table.columns().IsOneOf(columns.make_or_buy, kMadeFlags);
  columns.flags_bought = table.columns().IsOneOf(columns.make_or_buy, kBoughtFlags);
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
      column.price_unit =
          table.columns().Find("", "priceunit peinh preiseinheit per pe priceper costper");
    RETURN_IF_ERROR(WarnOfPricesPerM(table, column.price_unit, columns.warnings));
    if (IsLeadTime(*column.field)) {
      const std::string own = WithoutUnit(header);
      column.unit = table.columns().Find(
          "", absl::StrCat(own, "unit ", own, "units ", own, "uom ", own, "einheit"));
    }
    if (header == name) continue;
    understood.push_back(absl::StrCat(name, " from ", Quoted(header), ScaleWords(column)));
    if (absl::EndsWith(name, "lead_time") && period != Span::kDay && !named && column.unit < 0) {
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

View ItemColumns::MakeOrBuy(const Row& row) const {
  const View cell = row[make_or_buy];
  if ((flags_made || flags_bought) && (IsYes(cell) || IsNo(cell)))
    return IsYes(cell) == flags_made ? "make" : "buy";
  const std::string said = Simplified(cell);
  return IsAmong(said, kMade) ? "make" : IsAmong(said, kBought) ? "buy" : "";
}

int ItemColumns::IdleLeadTime(const Row& row, DecimalMark mark) const {
  if (const View said = MakeOrBuy(row); !said.empty())
    return said == "make" ? time_to_buy : time_to_make;
  const auto is_kept = [&](int column) {
    return !row[column].empty() && row.Number(column, mark) != 0;
  };
  const bool has_work_centre = std::ranges::any_of(fields, [&row](const ItemColumn& one) {
    return one.field->name() == "manufacture_resource" && !row[one.column].empty();
  });
  const bool made = is_kept(time_to_make) && (has_work_centre || !is_kept(time_to_buy));
  return made ? time_to_buy : time_to_make;
}

// An ERP keeps a vendor and a work centre for an item whichever of them it uses today.
void ItemColumns::SettleMakeOrBuy(const Row& row, v1::Item& item) const {
  const auto is_erps = [this](View name) {
    return std::ranges::any_of(fields, [name](const ItemColumn& one) {
      return one.in_trade_words && one.field->name() == name;
    });
  };
  const View said = MakeOrBuy(row);
  item.set_make_or_buy(std::string(said));
  const bool has_work_centre =
      is_erps("manufacture_resource") && !item.manufacture_resource().empty();
  if (said == "buy") {
    if (!has_work_centre) return;
    item.clear_manufacture_resource();
    item.clear_manufacture_hours();
    item.clear_manufacture_setup_hours();
  } else if (said == "make" || (has_work_centre && is_erps("supplier"))) {
    item.clear_supplier();
  }
}

std::optional<std::string> ItemColumn::Read(const Row& row, DecimalMark mark,
                                            v1::Item& item) const {
  View cell = row[column];
  if (is_text()) v1::Item::GetReflection()->SetString(&item, field, std::string(cell));
  if (is_text() || cell.empty() || (in_trade_words && HoldsNoValue(cell))) return std::nullopt;
  const FieldDescriptor* target = field;
  double factor = scale;
  const bool has_percent_sign = IsShare(*field) && absl::ConsumeSuffix(&cell, "%");
  std::optional<double> number =
      cell == row[column] ? row.Number(column, mark) : ParseNumber(Trim(cell), mark);
  if (const std::optional<double> days =
          IsLeadTime(*field) ? ParseLeadTime(cell, mark) : std::nullopt) {
    target = InDays(field), factor = 1, number = days;
  } else if (!HoldsNoValue(row[unit])) {
    const std::optional<double> size = LeadTimeUnit(row[unit]);
    if (!size) return "want a unit such as days or weeks beside it, got " + Quoted(row[unit]);
    target = InDays(field), factor = *size;
  }
  if (!number) {
    return absl::StrCat("want a number, with a decimal ",
                        mark == DecimalMark::kPoint ? "point" : "comma", " if any, got ",
                        Quoted(row[column]));
  }
  if (in_trade_words && *number == 0) return std::nullopt;
  if (IsAmong(Simplified(row[price_unit]), "c k hundred thousand"))
    return "want the units that it is for as a number, such as 100, got " + Quoted(row[price_unit]);
  // Under "Yield (%)", a workbook holds 0.9 for what it shows as 90%.
  if (has_percent_sign || (is_percent && IsShare(*field) && *number > 1)) factor /= 100;
  if (const double units = row.Number(price_unit, mark).value_or(1); units > 0) factor /= units;
  const double value = is_speed && *number != 0 ? factor / *number : *number * factor;
  return SetNumber(item, *target, IsLeadTime(*field) ? Tidy(value) : value);
}

}  // namespace capstock
