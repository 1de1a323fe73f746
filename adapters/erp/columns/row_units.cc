#include "adapters/erp/columns/row_units.h"

#include <algorithm>

#include "adapters/erp/columns/column_meaning.h"
#include "adapters/erp/columns/measures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/fixed.h"

namespace capstock {

RowUnits::RowUnits(const Table& table, std::span<const int> quantities, Usual usual,
                   const Words& headers)
    : table_(table), usual_(usual) {
  Header header = table.columns();
  for (const int column : quantities) {
    header.Reserve(column);
    all_in_base_ &= column < 0 || NamesBaseUnits(header.Text(column));
  }
  stock_unit_ = header.Find("", words::measures::stock_unit);
  header.Reserve(stock_unit_);
  const bool of_trade = usual == Usual::kOfTheTrade;
  unit_ = header.Find(
      "unit", of_trade ? words::measures::order_unit | headers : headers | "unitofmeasurecode");
  if (unit_ < 0 && !of_trade) std::swap(unit_, stock_unit_);
  // In an export of stock, a factor is that of the unit in which the item is bought.
  if (of_trade) {
    sizes_ = header.FindQuantity("conversion", words::measures::conversion);
    for (const int column : table.columns().FindQuantities(
             "", words::measures::base_quantity | words::orders::ordered |
                     words::history::plain_quantity)) {
      int& own = NamesBaseUnits(header.Text(column)) ? in_base_ : in_own_;
      if (own < 0) own = column;
    }
    if (sizes_ >= 0 || std::min(in_base_, in_own_) < 0) in_base_ = in_own_ = -1;
  }
  if (std::max(sizes_, in_base_) < 0) {
    FindPackSizes(quantities);
    return;
  }
  std::ranges::copy_if(quantities, std::back_inserter(converted_), [&header](int column) {
    return column >= 0 && !NamesBaseUnits(header.Text(column));
  });
}

// The size has to be that of the same pack, since an item has cases and pallets.
void RowUnits::FindPackSizes(std::span<const int> quantities) {
  const Header& header = table_.columns();
  for (const int column : quantities) {
    for (std::string pack : WordsOf(RemarkOf(header.Text(column)))) {
      if (!NamesPacks(pack) || !header.RoleOf(column).empty()) continue;
      if (pack.ends_with('s')) pack.resize(pack.size() - (pack.ends_with("xes") ? 2 : 1));
      const int sizes = header.FindIf([&pack](absl::string_view text) {
        const Words own = pack.c_str();
        return Mentions(text, own) && Mentions(text, words::measures::in_a_pack) &&
               MentionsOnly(text, own | words::measures::in_a_pack | words::measures::pieces |
                                      words::measures::quantity);
      });
      if (sizes < 0 || (sizes_ >= 0 && sizes != sizes_)) continue;
      sizes_ = sizes;
      converted_.push_back(column);
    }
  }
}

bool RowUnits::Converts(int column) const { return std::ranges::count(converted_, column) > 0; }

absl::Status RowUnits::Check(int column, absl::string_view role) const {
  RETURN_IF_ERROR(table_.CheckCountsUnits(column, role));
  if (unit_ < 0 && !table_.format().units().empty() && !table_.shares_settings())
    return Invalid(table_.name(), ": ", table_.settings().Name("units"),
                   " has no effect, since no column holds a unit; name it as in ",
                   table_.Naming("unit"));
  return Converts(column) ? absl::OkStatus() : table_.CheckNotPacks(column, role);
}

std::optional<double> RowUnits::SizeBySetting(const Row& row) const {
  for (const auto& [unit, size] : table_.format().units()) {
    if (!row[unit_].empty() && Simplified(unit) == Simplified(row[unit_])) return size;
  }
  return std::nullopt;
}

absl::StatusOr<double> RowUnits::At(const Row& row, int column, DecimalMark mark) const {
  const std::optional<double> set = SizeBySetting(row);
  if (!Converts(column)) return !set || NamesBaseUnits(table_.header()[column]) ? 1 : *set;
  const int source = std::max(sizes_, in_base_);
  const double size = row.Number(source, mark).value_or(0) /
                      (in_own_ >= 0 ? row.Number(in_own_, mark).value_or(0) : 1);
  if (size > 0 && size <= kMaxQuantity) return size;
  if (set) return *set;
  if (!row[unit_].empty() && AreOneUnit(row[unit_], row[stock_unit_])) return 1;
  return Invalid(table_.Where(row, source), ": want the units in a pack, above 0, got ",
                 Quoted(row[source]));
}

absl::Status RowUnits::Add(const Row& row, absl::string_view item, double units) {
  const absl::string_view unit = row[unit_];
  if (unit.empty() || all_in_base_ || !converted_.empty() || SizeBySetting(row))
    return absl::OkStatus();
  const bool plain = usual_ == Usual::kOfTheStock ||
                     IsAmong(unit, words::measures::pieces | words::measures::plain_units);
  if (row[stock_unit_].empty() ? !plain : !AreOneUnit(unit, row[stock_unit_])) {
    unknown_.Add(unit, units, 0, 0);
    return absl::OkStatus();
  }
  const std::string& first = first_units_.try_emplace(std::string(item), unit).first->second;
  if (AreOneUnit(first, unit)) return absl::OkStatus();
  return Invalid(table_.Where(row, unit_), ": ", Quoted(item), " is counted in both ",
                 Quoted(first), " and ", Quoted(unit),
                 "; say how many of the stock's units one holds, as in ",
                 table_.settings().Mapped("units", unit, "SIZE"));
}

void RowUnits::AddQuestions(Questions& questions) const {
  if (unknown_.rows() == 0) return;
  questions.Add(absl::StrCat(
      Evidence(table_, unit_, "has units that may not be those of the stock", unknown_),
      "\n  say how many of the stock's units each holds, which may be 1: ",
      table_.settings().Mapped("units", unknown_.values().begin()->first, "SIZE"),
      "\n  if that differs between items, export the conversion factor too",
      "\n  if the stock is counted in them all: ",
      table_.settings().Listed("ignore_columns", table_.header()[unit_])));
}

std::string RowUnits::Description(int column) const {
  const Row header = table_.header();
  if (!Converts(column)) return Quoted(header[column]);
  return absl::StrCat(Quoted(header[column]), " times ", Quoted(header[std::max(sizes_, in_base_)]),
                      in_own_ >= 0 ? " over " + Quoted(header[in_own_]) : "");
}

}  // namespace capstock
