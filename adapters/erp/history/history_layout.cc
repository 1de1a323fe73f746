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

// Headers that count only where no better one is there.
constexpr View kVagueDates =
    "day week weekending weekstarting weekcommencing month period tag woche monat periode jour "
    "semaine mois data dia semana mes periodo timestamp yearweek calendarweek isoweek weekno "
    "weeknumber wk kalenderwoche kw yearmonth calendaryearweek calendaryearmonth kalenderjahrwoche";
constexpr View kUnitsOrMoney = "sales ventes ventas";
constexpr View kDoneQuantity = "done erledigt fait termine hecho";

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
  at.date = header.Find("date", absl::StrCat(UsualHeaders(&System::date), kVagueDates));
  at.counts_weeks = NamesWeeks(row[at.date]);
  if (at.counts_weeks || header.IsOneOf(at.date, "month monat mois mes"))
    at.year = header.Find("", "year isoyear calendaryear jahr kalenderjahr annee ano");
}

class Recogniser {
 public:
  Recogniser(const Header& header, std::span<const int> ignored) : whole_(header), header_(header) {
    for (const int column : ignored) header_.Reserve(column);
  }

  HistoryLayout Run(const Row& row, const HistoryLayout::Hints& hints) && {
    at_.item = header_.FindItem();
    FindDate(header_, row, at_);
    at_.unit = Find("unit", &System::unit);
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
  int Find(View role, System::Words System::*usual) const {
    return header_.Find(role, UsualHeaders(usual));
  }

  void FindMeaning(const HistoryLayout::Hints& hints) {
    using enum HistoryLayout::Kind;
    const std::string ledger_types = UsualHeaders(&System::ledger_type);
    at_.movement_type =
        header_.Find("movement_type", ledger_types + UsualHeaders(&System::movement_type));
    at_.is_ledger = header_.IsOneOf(at_.movement_type, ledger_types);
    at_.source = Find("source", &System::source);
    at_.destination = Find("destination", &System::destination);
    if (std::min(at_.source, at_.destination) < 0) {
      if (at_.movement_type < 0) {
        at_.half_of_layout = std::max(at_.source, at_.destination);
        at_.missing_role = at_.source < 0 ? "source" : "destination";
      }
      at_.source = at_.destination = -1;
    }
    if (at_.movement_type < 0 && at_.source < 0) at_.movement_type = hints.movement_type;
    at_.kind = at_.movement_type >= 0 ? kMovementType : at_.source >= 0 ? kLocations : kSigned;
    at_.status = Find("status", &System::status);
    // To ignore a status is to say that the rest of its values count, and not the cancelled too.
    if (at_.status < 0 && at_.kind != kLocations)
      at_.status = whole_.Find("status", UsualHeaders(&System::status));
    if (at_.status < 0) at_.status = hints.status;
    at_.cancelled_on = Find("cancelled_on", &System::cancelled_on);
  }

  void FindQuantities(const Row& row) {
    at_.quantity = header_.Find("quantity", absl::StrCat(at_.source >= 0 ? kDoneQuantity : "", " ",
                                                         UsualHeaders(&System::quantity),
                                                         UsualHeaders(&System::entry_quantity)));
    at_.demand = Find("demand", &System::demand);
    if (at_.quantity < 0 && at_.demand < 0) {
      at_.demand = header_.Find("demand", kUnitsOrMoney);
      at_.may_be_money = at_.demand >= 0 && !Mentions(row[at_.demand], topic::kQuantity);
    }
    at_.returns = at_.IsDirected() ? -1 : Find("returns", &System::returns);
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
      at_.inflow = Find("inflow", &System::inflow);
  }

  // A quantity goes with the unit that it is counted in.
  void FindUnits() {
    const std::string entry_quantities = UsualHeaders(&System::entry_quantity);
    const int entry_unit = Find("entry_unit", &System::entry_unit);
    if (header_.IsOneOf(std::max(at_.quantity, at_.demand), entry_quantities)) {
      if (entry_unit >= 0) at_.base_unit = std::exchange(at_.unit, entry_unit);
      if (entry_unit < 0) at_.base_unit = Find("base_unit", &System::unit);
    } else if (const int typed = header_.Find("entry_quantity", entry_quantities);
               typed >= 0 || at_.unit >= 0) {
      at_.explained.insert(at_.explained.end(), {typed, entry_unit});
    } else {
      at_.unit = entry_unit;
    }
  }

  void FindSystem() {
    for (const System& system : Systems()) {
      int sign = -1;
      for (int column = header_.size(); column-- > 0;) {
        if (header_.IsOneOf(column, system.signature)) sign = column;
      }
      const bool whole = system.needs == "source"         ? at_.source >= 0
                         : system.needs == "cancelled_on" ? at_.cancelled_on >= 0
                                                          : at_.movement_type >= 0;
      const bool by_meaning = header_.IsOneOf(at_.movement_type, system.movement_type) ||
                              header_.IsOneOf(at_.source, system.source);
      if (system.needs.empty() || (sign < 0 && !by_meaning)) continue;
      if (!whole) {
        if (!at_.IsDirected() && at_.half_of_layout < 0)
          at_.half_of_layout = sign, at_.missing_role = system.needs;
        continue;
      }
      at_.system = &system;
      at_.document_type = whole_.Find("", system.document_type);
      at_.order = header_.Find("order", system.order);
      at_.order_status = header_.Find("order_status", system.order_status);
      for (int column = 0; column < header_.size(); ++column) {
        if (system.explained == "*" || header_.IsOneOf(column, system.explained))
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
  return MentionsOnly(RemarkOf(header), topic::kQuantity) ? WithoutRemark(header) : header;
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
  const std::string measures =
      absl::StrCat(topic::kQuantity, " ", topic::kMoney, " ", topic::kReturns, " ", kUnitsOrMoney,
                   " ", topic::kOwnStock, " ", topic::kItem);
  const std::string labels = absl::StrCat(topic::kHarmless, " ", topic::kFiller, " ", kVagueDates);
  for (int column = 0; column < header.size(); ++column) {
    const View cell = row[column];
    const bool has_digit = std::ranges::any_of(cell, absl::ascii_isdigit);
    if (column == at.date || cell.empty() || IsTotalLabel(cell) ||
        std::ranges::count(ignored, column) > 0)
      continue;
    if (!has_digit && Mentions(cell, measures)) return std::nullopt;
    if (has_digit || !(MentionsOnly(cell, labels) || header.IsOneOf(column, topic::kRowNumber)))
      at.items.push_back(column);
  }
  return at.items.size() >= 2 ? std::optional(at) : std::nullopt;
}

std::vector<std::string> HistoryLayout::Roles() {
  std::vector<std::string> roles;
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
  return system == nullptr ? text : absl::StrCat(text, ", as in ", system->name);
}

}  // namespace capstock
