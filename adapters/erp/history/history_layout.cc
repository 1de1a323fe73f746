#include "adapters/erp/history/history_layout.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "adapters/files/cells/words.h"
#include "adapters/files/tables/table.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

using View = absl::string_view;

constexpr std::array<std::pair<View, int HistoryLayout::*>, 10> kRoles = {{
    {"item", &HistoryLayout::item},
    {"date", &HistoryLayout::date},
    {"quantity", &HistoryLayout::quantity},
    {"demand", &HistoryLayout::demand},
    {"returns", &HistoryLayout::returns},
    {"unit", &HistoryLayout::unit},
    {"movement_type", &HistoryLayout::movement_type},
    {"source", &HistoryLayout::source},
    {"destination", &HistoryLayout::destination},
    {"status", &HistoryLayout::status},
}};

// The ERPs whose histories have a layout of their own, each with the role without which its rows
// mean nothing. A shop's export of orders has dozens of columns, and none of the rest matters.
constexpr std::array<std::pair<View, View>, 5> kSystems = {{{"SAP", "movement_type"},
                                                            {"Odoo", "source"},
                                                            {"Business Central", "movement_type"},
                                                            {"ERPNext", "movement_type"},
                                                            {"Shopify", "cancelled_on"}}};

std::optional<Date> DateOfHeader(View cell) {
  for (const DateOrder order :
       {DateOrder::kDayFirst, DateOrder::kMonthFirst, DateOrder::kYearFirst}) {
    if (const std::optional<Date> date = ParseDate(PeriodOfHeader(cell), order)) return date;
  }
  return std::nullopt;
}

// A quarter or a year beside its own months or weeks is their total.
void FindPeriods(const Row& row, HistoryLayout& at) {
  std::vector<std::pair<int, Date>> dated;
  for (int column = 0; column < std::ssize(row.cells); ++column) {
    if (const std::optional<Date> date = DateOfHeader(row[column]))
      dated.emplace_back(column, *date);
  }
  if (dated.size() < 2) return;
  for (const auto& [column, date] : dated) {
    const auto is_part = [whole = date](const auto& other) {
      const auto months =
          absl::CivilMonth(other.second.first_day) - absl::CivilMonth(whole.first_day);
      return other.second.span < whole.span && months >= 0 &&
             months < (whole.span == Span::kQuarter ? 3 : 12);
    };
    const bool is_total = date.span > Span::kMonth && std::ranges::any_of(dated, is_part);
    (is_total ? at.explained : at.periods).push_back(column);
  }
}

void FindDate(const Header& header, const Row& row, HistoryLayout& at) {
  at.date = header.Find("date", words::history::date | words::history::vague_date);
  at.counts_weeks = NamesWeeks(row[at.date]);
  if (at.counts_weeks || header.IsOneOf(at.date, words::history::month))
    at.year = header.Find("", words::history::year);
}

class Recogniser {
 public:
  Recogniser(const Header& header, std::span<const int> ignored) : whole_(header), header_(header) {
    for (const int column : ignored) header_.Reserve(column);
  }

  HistoryLayout Run(const Row& row, const HistoryLayout::Hints& hints) && {
    at_.item = header_.FindItem();
    FindDate(header_, row, at_);
    at_.unit = header_.Find("unit", words::history::unit);
    if (at_.date < 0) {
      at_.kind = HistoryLayout::Kind::kPeriodColumns;
      FindPeriods(row, at_);
      if (!at_.periods.empty()) return std::move(at_);
    }
    FindMeaning(hints);
    FindQuantities(row);
    FindUnits();
    FindSystem();
    return std::move(at_);
  }

 private:
  void FindMeaning(const HistoryLayout::Hints& hints) {
    using enum HistoryLayout::Kind;
    at_.movement_type =
        header_.Find("movement_type", words::history::ledger_type | words::history::movement_type);
    at_.is_ledger = header_.IsOneOf(at_.movement_type, words::history::ledger_type);
    at_.source = header_.Find("source", words::history::source);
    at_.destination = header_.Find("destination", words::history::destination);
    if (std::min(at_.source, at_.destination) < 0) {
      if (at_.movement_type < 0) {
        at_.half_of_layout = std::max(at_.source, at_.destination);
        at_.missing_role = at_.source < 0 ? "source" : "destination";
      }
      at_.source = at_.destination = -1;
    }
    if (at_.movement_type < 0 && at_.source < 0) at_.movement_type = hints.movement_type;
    at_.kind = at_.movement_type >= 0 ? kMovementType : at_.source >= 0 ? kLocations : kSigned;
    at_.status = header_.Find("status", words::history::status);
    // To ignore a status is to say that the rest of its values count, and not the cancelled too.
    if (at_.status < 0 && at_.kind != kLocations)
      at_.status = whole_.Find("status", words::history::status);
    if (at_.status < 0) at_.status = hints.status;
    at_.cancelled_on = header_.Find("cancelled_on", words::history::cancelled_on);
  }

  void FindQuantities(const Row& row) {
    at_.quantity = header_.Find("quantity",
                                (at_.source >= 0 ? words::history::done_quantity : Words()) |
                                    words::history::quantity_done | words::history::plain_quantity |
                                    words::history::quantity | words::history::entry_quantity);
    at_.demand = header_.Find("demand", words::history::demand);
    if (at_.quantity < 0 && at_.demand < 0) {
      at_.demand = header_.Find("demand", words::history::units_or_money);
      at_.may_be_money = at_.demand >= 0 && !Mentions(row[at_.demand], words::common::quantity);
    }
    at_.returns = at_.IsDirected() ? -1 : header_.Find("returns", words::history::returns);
    const bool demand_first =
        !header_.IsNamed("quantity") && (at_.returns >= 0 || header_.IsNamed("demand"));
    const int main =
        at_.quantity < 0 || (at_.demand >= 0 && demand_first) ? at_.demand : at_.quantity;
    at_.quantity = at_.demand = -1;
    if (at_.returns >= 0 || (!at_.IsDirected() && demand_first)) {
      at_.kind = HistoryLayout::Kind::kTwoColumns;
      at_.demand = main;
    } else {
      at_.quantity = main;
    }
    if (at_.is_ledger && header_.IsOneOf(main, "outqty"))
      at_.inflow = header_.Find("inflow", words::history::inflow);
  }

  // A quantity goes with the unit that it is counted in.
  void FindUnits() {
    const int entry_unit = header_.Find("entry_unit", words::history::entry_unit);
    if (header_.IsOneOf(std::max(at_.quantity, at_.demand), words::history::entry_quantity)) {
      if (entry_unit >= 0) at_.base_unit = std::exchange(at_.unit, entry_unit);
      if (entry_unit < 0) at_.base_unit = header_.Find("base_unit", words::history::unit);
    } else if (const int typed = header_.Find("entry_quantity", words::history::entry_quantity);
               typed >= 0 || at_.unit >= 0) {
      at_.explained.insert(at_.explained.end(), {typed, entry_unit});
    } else {
      at_.unit = entry_unit;
    }
  }

  void FindSystem() {
    for (const auto& [system, needs] : kSystems) {
      int sign = -1;
      for (int column = header_.size(); column-- > 0;) {
        if (header_.IsOneOf(column, words::history::signature.Of(system))) sign = column;
      }
      const bool whole = needs == "source"         ? at_.source >= 0
                         : needs == "cancelled_on" ? at_.cancelled_on >= 0
                                                   : at_.movement_type >= 0;
      const bool by_meaning =
          header_.IsOneOf(at_.movement_type, words::history::movement_type.Of(system)) ||
          header_.IsOneOf(at_.source, words::history::source.Of(system));
      if (sign < 0 && !by_meaning) continue;
      if (!whole) {
        if (!at_.IsDirected() && at_.half_of_layout < 0)
          at_.half_of_layout = sign, at_.missing_role = needs;
        continue;
      }
      at_.system = system;
      at_.document_type = whole_.Find("", words::history::document_type.Of(system));
      at_.order = header_.Find("order", words::history::order.Of(system));
      at_.order_status = header_.Find("order_status", words::history::order_status.Of(system));
      for (int column = 0; column < header_.size(); ++column) {
        if (needs == "cancelled_on" ||
            header_.IsOneOf(column, words::history::explained.Of(system)))
          at_.explained.push_back(column);
      }
    }
  }

  const Header& whole_;
  Header header_;  // Without the columns that are ignored.
  HistoryLayout at_;
};

}  // namespace

absl::string_view PeriodOfHeader(absl::string_view header) {
  return MentionsOnly(RemarkOf(header), words::common::quantity) ? WithoutRemark(header) : header;
}

HistoryLayout HistoryLayout::Of(const Header& header, const Row& row, const Hints& hints,
                                std::span<const int> ignored) {
  return Recogniser(header, ignored).Run(row, hints);
}

std::optional<HistoryLayout> HistoryLayout::WithItemColumns(const Header& header, const Row& row,
                                                            std::span<const int> ignored) {
  HistoryLayout at = {.kind = Kind::kItemColumns};
  FindDate(header, row, at);
  if (at.date < 0 || header.FindItem() >= 0) return std::nullopt;
  constexpr Words kMeasures = words::common::quantity | words::common::money |
                              words::common::returns | words::history::units_or_money |
                              words::common::own_stock | words::common::item;
  constexpr Words kLabels =
      words::common::harmless | words::common::filler | words::history::vague_date;
  for (int column = 0; column < header.size(); ++column) {
    const View cell = row[column];
    const bool has_digit = std::ranges::any_of(cell, absl::ascii_isdigit);
    if (column == at.date || cell.empty() || IsTotalLabel(cell) ||
        std::ranges::count(ignored, column) > 0)
      continue;
    if (!has_digit && Mentions(cell, kMeasures)) return std::nullopt;
    if (has_digit ||
        !(MentionsOnly(cell, kLabels) || header.IsOneOf(column, words::common::row_number)))
      at.items.push_back(column);
  }
  return at.items.size() >= 2 ? std::optional(at) : std::nullopt;
}

std::vector<Role> HistoryLayout::Roles() {
  std::vector<Role> roles;
  roles.reserve(kRoles.size() + 1);
  for (const auto& [role, column] : kRoles) roles.emplace_back(role);
  roles.emplace_back("cancelled_on");
  return roles;
}

std::vector<std::string> HistoryLayout::Lacking() const {
  if (kind == Kind::kItemColumns) return {};
  if (kind == Kind::kPeriodColumns) return capstock::Lacking({{"item", item}});
  return capstock::Lacking(
      {{"item", item}, {"date", date}, {"quantity", std::max(quantity, demand)}});
}

std::vector<int> HistoryLayout::NumberColumns() const {
  std::vector<int> columns = items.empty() ? periods : items;
  for (const int column : {quantity, demand, returns, inflow}) {
    if (column >= 0) columns.push_back(column);
  }
  return columns;
}

std::vector<int> HistoryLayout::AllColumns() const {
  std::vector<int> columns = items.empty() ? periods : items;
  for (const auto& [role, column] : ByRole()) columns.push_back(column);
  columns.insert(columns.end(), {year, inflow, base_unit, cancelled_on, order, order_status});
  return columns;
}

std::vector<std::pair<std::string, int>> HistoryLayout::ByRole() const {
  std::vector<std::pair<std::string, int>> found;
  for (const auto& [role, column] : kRoles) {
    if (this->*column >= 0) found.emplace_back(role, this->*column);
  }
  return found;
}

std::string HistoryLayout::Description(const Row& header) const {
  std::string text = item >= 0       ? ""
                     : items.empty() ? "item from the headings"
                                     : absl::StrCat("an item in each of the ", items.size(),
                                                    " columns ", Quoted(header[items.front()]),
                                                    " to ", Quoted(header[items.back()]));
  for (const auto& [role, column] : ByRole())
    absl::StrAppend(&text, text.empty() ? "" : ", ", role, " from ", Quoted(header[column]));
  if (!periods.empty()) {
    absl::StrAppend(&text, ", demand from the ", periods.size(), " columns ",
                    Quoted(header[periods.front()]), " to ", Quoted(header[periods.back()]));
  }
  return system.empty() ? text : absl::StrCat(text, ", as in ", system);
}

}  // namespace capstock
