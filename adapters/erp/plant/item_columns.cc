#include "adapters/erp/plant/item_columns.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "adapters/erp/columns/measures.h"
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

struct TradeHeaders {
  View field;
  Words headers;
};
constexpr auto kTradeHeaders = std::to_array<TradeHeaders>({
    {"manufacture_setup_cost", words::items::manufacture_setup_cost},
    {"manufacture_min_lot", words::items::manufacture_min_lot},
    {"manufacture_lot_multiple", words::items::manufacture_lot_multiple},
    {"manufacture_emissions", words::items::manufacture_emissions},
    {"manufacture_hours", words::items::manufacture_hours},
    {"manufacture_setup_hours", words::items::manufacture_setup_hours},
    {"manufacture_resource", words::items::manufacture_resource},
    {"remanufacture_cost", words::items::remanufacture_cost},
    {"remanufacture_setup_cost", words::items::remanufacture_setup_cost},
    {"remanufacture_emissions", words::items::remanufacture_emissions},
    {"remanufacture_hours", words::items::remanufacture_hours},
    {"remanufacture_setup_hours", words::items::remanufacture_setup_hours},
    {"remanufacture_resource", words::items::remanufacture_resource},
    {"core", words::items::core},
    {"end_date", words::items::end_date},
    {"family", words::items::family},
    {"manufacture_yield", words::items::manufacture_yield},
    {"remanufacture_yield", words::items::remanufacture_yield},
    {"remanufacture_lead_time", words::items::remanufacture_lead_time},
    {"lead_time", words::items::lead_time},
    {"holding_cost", words::items::holding_cost},
    {"holding_rate", words::items::holding_rate},
    {"fill_rate", words::items::fill_rate},
    {"price", words::items::price},
    {"supplier", words::items::supplier},
    {"description", words::items::description},
});

const FieldDescriptor* FieldNamed(View name) {
  return v1::Item::descriptor()->FindFieldByName(std::string(name));
}

bool IsLeadTime(const FieldDescriptor& field) {
  return absl::StrContains(field.name(), "lead_time");
}
bool IsShare(const FieldDescriptor& field) { return NamesAShare(field.name()); }

const FieldDescriptor* InDays(const FieldDescriptor* lead_time) {
  return absl::EndsWith(lead_time->name(), "_days") ? lead_time
                                                    : FieldNamed(lead_time->name() + "_days");
}

// Sets the column's scale, and perhaps its field, by its header. False if that cannot be done.
bool ApplyUnit(View header, Span period, ItemColumn& column) {
  const std::string& name = column.field->name();
  std::optional<double> days = SizeInDays(header);
  const double period_days = period == Span::kDay ? 1 : 364.0 / PeriodsPerYear(period);
  column.is_percent = absl::StrContains(header, '%') || Mentions(header, words::measures::percent);
  if (IsLeadTime(*column.field)) {
    if (!days) days = LeadTimeUnit(RemarkOf(header));
    if (IsAmong(WithoutUnit(header), words::items::times_in_workdays) && days.value_or(1) == 1 &&
        !Mentions(header, "calendar"))
      days = SizeInDays("workdays");
    if (days || IsAmong(WithoutUnit(header), words::items::times_in_days))
      column.field = InDays(column.field);
    column.scale = days.value_or(1);
  } else if (absl::EndsWith(name, "_hours")) {
    column.is_speed = !absl::EndsWith(name, "_setup_hours") && NamesASpeed(header);
    column.per_units = UnitsPriced(header);
    column.scale = SizeInHours(header).value_or(1) / column.per_units;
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

bool HoldsNoValue(View cell) {
  return cell.empty() || IsExactly(cell, {"-", "n/a", "N/A", "NULL"});
}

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
ItemColumns FindItemColumns(const Table& table, int settled) {
  const Row row = table.header();
  std::vector<std::string> stems(row.cells.size());
  std::ranges::transform(row.cells, stems.begin(), WithoutUnit);
  const std::vector<View> stem_views(stems.begin(), stems.end());
  Header free({row.line, stem_views}, {});
  free.Reserve(table.columns().FindItem());
  for (int column = 0; column < free.size(); ++column) {
    if (table.columns().IsIgnored(column) || column == settled) free.Reserve(column);
  }
  const bool of_erpnext = table.columns().Find("", words::items::of_erpnext) >= 0;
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
                                             !table.columns().IsIgnored(column) &&
                                             Simplified(row[column]) == Simplified(name)
                                       : role == name;
      // "Lead Time (days)" is an ERP's header, though it reads like the field's name.
      const bool is_erps =
          role.empty() && name.ends_with("_days") && (row[column] != name || of_erpnext);
      if (is_own && !item.field(i)->is_map()) take(item.field(i), column, is_erps);
    }
  }
  for (int i = 1; i < item.field_count(); ++i) {
    if (item.field(i)->is_map()) continue;
    const int column = free.Find(item.field(i)->name());
    take(item.field(i), column,
         IsLeadTime(*item.field(i)) && Mentions(row[column], words::measures::days));
  }
  // An ERP may keep a standard cost beside another, and the item's costing method chooses.
  const int standard = free.Find("", words::items::standard_cost);
  const int actual = free.Find("", words::items::manufacture_cost);
  const size_t without_cost = found.size();
  take(FieldNamed("manufacture_cost"), standard >= 0 ? standard : actual, true);
  if (found.size() > without_cost && standard >= 0) {
    columns.standard_cost = standard;
    columns.costing_method = table.columns().Find("costing_method", words::items::costing_method);
    if (actual >= 0 && columns.costing_method >= 0) {
      columns.other_cost = actual;
      found.push_back(
          {.field = FieldNamed("manufacture_cost"), .column = actual, .in_trade_words = true});
    }
  }
  for (const auto& [field, headers] : kTradeHeaders)
    take(FieldNamed(field), free.Find("", headers), true);
  const int to_buy = free.Find("", words::items::time_to_buy);
  const int to_make = free.Find("", words::items::time_to_make | words::items::times_in_workdays);
  const size_t before = found.size();
  take(FieldNamed("lead_time"), to_buy >= 0 ? to_buy : to_make, true);
  if (found.size() > before && std::min(to_buy, to_make) >= 0) {
    found.push_back({.field = FieldNamed("lead_time"), .column = to_make, .in_trade_words = true});
    columns.time_to_buy = to_buy;
    columns.time_to_make = to_make;
  }
  take(FieldNamed("lead_time"), free.Find("", words::items::vague_lead_time), true);
  return columns;
}

}  // namespace

absl::StatusOr<ItemColumns> ItemColumns::Of(const Table& table, Span period, int preferred) {
  ItemColumns columns = FindItemColumns(table, preferred);
  columns.make_or_buy =
      table.columns().Find("make_or_buy", words::items::make_or_buy | words::items::made_flags |
                                              words::items::bought_flags);
  columns.flags_made = table.columns().IsOneOf(columns.make_or_buy, words::items::made_flags);
  columns.flags_bought = table.columns().IsOneOf(columns.make_or_buy, words::items::bought_flags);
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
      column.price_unit = table.columns().Find("", words::items::price_unit);
    if (name == "manufacture_cost" && !named && Mentions(header, words::common::buy)) {
      columns.purchase_unit = table.columns().Find("", words::items::purchase_unit);
      columns.stock_unit =
          table.columns().Find("", words::measures::stock_unit | words::history::unit);
    }
    RETURN_IF_ERROR(WarnOfPricesPerM(table, column.price_unit, columns.warnings));
    if (IsLeadTime(*column.field) || name.ends_with("_hours")) {
      const std::string own = WithoutUnit(header);
      column.unit = table.columns().FindIf([&own](View text) {
        const std::string whole = Simplified(WithoutRemark(text));
        return whole.starts_with(own) && words::items::after_a_time.Has(whole.substr(own.size()));
      });
      if (column.unit < 0 && name.ends_with("_hours") && !SizeInHours(header))
        column.unit = table.columns().Find("", words::items::time_unit);
    }
    if (header == name) continue;
    understood.push_back(absl::StrCat(name, " from ", Quoted(header), ScaleWords(column)));
    if (absl::EndsWith(name, "lead_time") && period != Span::kDay && !named && column.unit < 0 &&
        Simplified(header) != "leadtimecalculation") {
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
  return IsAmong(said, words::items::made)     ? "make"
         : IsAmong(said, words::items::bought) ? "buy"
                                               : "";
}

std::string ItemColumns::FaultOfPurchaseUnit(const Table& table, const Row& row) const {
  if (row[purchase_unit].empty() || row[stock_unit].empty() ||
      AreOneUnit(row[purchase_unit], row[stock_unit]))
    return "";
  return absl::StrCat(table.Where(row, purchase_unit), ": the price may be for one ",
                      Quoted(row[purchase_unit]), "; export the cost of one ",
                      Quoted(row[stock_unit]), ", or if this is that, give ",
                      table.settings().Listed("ignore_columns", table.header()[purchase_unit]));
}

int ItemColumns::IdleCost(const Row& row, DecimalMark mark) const {
  if (Mentions(row[costing_method], words::items::actual_costing)) return standard_cost;
  return row.Number(standard_cost, mark).value_or(0) == 0 ? -1 : other_cost;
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
  } else if (!HoldsNoValue(row[unit]) && !IsLeadTime(*field)) {
    // Business Central may count hundredths of an hour, as "100/HOUR".
    const std::optional<double> size = SizeInHours(row[unit]);
    if (!size || std::ranges::any_of(row[unit], absl::ascii_isdigit) || is_speed)
      return "want a unit such as minutes or hours beside it, got " + Quoted(row[unit]);
    factor = *size / per_units;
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
  if (IsAmong(row[price_unit], words::items::price_units_in_words))
    return "want the units that it is for as a number, such as 100, got " + Quoted(row[price_unit]);
  // Under "Yield (%)", a workbook holds 0.9 for what it shows as 90%.
  if (has_percent_sign || (is_percent && IsShare(*field) && *number > 1)) factor /= 100;
  if (const double units = row.Number(price_unit, mark).value_or(1); units > 0) factor /= units;
  const double value = is_speed && *number != 0 ? factor / *number : *number * factor;
  return SetNumber(item, *target, IsLeadTime(*field) ? Tidy(value) : value);
}

}  // namespace capstock
