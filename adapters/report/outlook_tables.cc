#include "adapters/report/outlook_tables.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "engine/base/figures.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

using Month = v1::OutlookMonth;

struct OutlookFigure {
  bool IsShare() const { return of == &Month::fill_rate; }
  std::string Text(double value) const {
    return IsShare() ? absl::StrFormat("%.1f%%", 100 * value) : Roughly(value);
  }

  const char* title;
  double (Month::*of)() const;
  bool by_month = true;  // Whether the terminal has room for it among the months.
};

constexpr auto kOutlookFigures = std::to_array<OutlookFigure>({
    {"Fill rate", &Month::fill_rate},
    {"Units sold", &Month::sales, false},
    {"Sales value", &Month::sales_value},
    {"Margin lost to shortages", &Month::shortage_cost, false},
    {"Stock value", &Month::stock_value},
    {"Holding cost", &Month::holding_cost, false},
    {"Units made", &Month::made, false},
    {"Units remade", &Month::remade, false},
    {"Units bought", &Month::bought, false},
    {"Production cost", &Month::production_cost},
    {"Purchases", &Month::purchase_cost},
    {"Hours", &Month::hours},
    {"Overtime hours", &Month::overtime, false},
    {"Overtime cost", &Month::overtime_cost, false},
    {"Emissions, t", &Month::emissions},
    {"Carbon cost", &Month::carbon_cost},
    {"Backlog cost", &Month::backlog_cost, false},
    {"Growth of the stock's value", &Month::stock_change, false},
    {"Worth of what is left, beyond its cost", &Month::closing_worth, false},
    {"Profit", &Month::profit},
});

std::string Signed(double change) {
  return Roughly(std::abs(change)) == "0" ? ""
                                          : (change > 0 ? "+" : "-") + Roughly(std::abs(change));
}

}  // namespace

std::vector<std::vector<std::string>> BalanceRows(const v1::OutlookYear& year) {
  std::vector<std::vector<std::string>> rows = {{"The year's stock", "Units", "Value"}};
  for (const auto& [title, units, value] :
       {std::tuple("Opening", year.opening_stock(), year.opening_value()),
        {"+ received", year.received(), year.received_value()},
        {"- sold", year.sales(), year.cost_of_sales()},
        {"- used or scrapped", year.used(), year.used_value()},
        {"Closing", year.closing_stock(), year.closing_value()}}) {
    if (std::abs(units) >= 0.5 || !absl::StrContains(title, "used"))
      rows.push_back({title, Roughly(units), Roughly(value)});
  }
  return rows;
}

std::vector<std::vector<std::string>> ChangedItemRows(const v1::WhatIf& comparison) {
  std::vector<std::vector<std::string>> rows = {{"Items that change most", "Profit", "Units sold",
                                                 "Made or bought", "Remade", "Emissions, t"}};
  for (const v1::WhatIf::Item& one : comparison.items())
    rows.push_back({one.item(), Signed(one.profit()), Signed(one.sales()), Signed(one.made()),
                    Signed(one.remade()), Signed(one.emissions())});
  return rows;
}

std::vector<std::vector<std::string>> ChangedResourceRows(const v1::WhatIf& comparison) {
  std::vector<std::vector<std::string>> rows = {
      {"Resource", "Hours", "Load", "Hours, changed", "Load, changed", "Overtime"}};
  for (const v1::WhatIf::Resource& one : comparison.resources())
    rows.push_back({one.changed().name(), Roughly(one.today().hours()), Roughly(one.today().load()),
                    Roughly(one.changed().hours()), Roughly(one.changed().load()),
                    Signed(one.changed().overtime() - one.today().overtime())});
  return rows;
}

std::vector<std::vector<std::string>> LimitRows(const v1::OrderList& list) {
  std::vector<std::vector<std::string>> rows = {
      {"Limit", "One more is worth", "A tenth more saves a year"}};
  std::vector<v1::OrderList::Limit> limits(list.limits().begin(), list.limits().end());
  // A plant may have hundreds of cores, which must not crowd out its few lines.
  std::ranges::stable_partition(limits, [](const auto& one) { return one.kind() != "cores"; });
  for (const v1::OrderList::Limit& one : limits)
    rows.push_back({one.kind() == "tonnes"
                        ? "Tonnes of the budget"
                        : (one.kind() == "hours" ? "Hours of " : "Cores for ") + one.name(),
                    Money(one.worth()), Roughly(one.saving())});
  return rows;
}

Sheet OutlookSheet(const OutlookMonths& months) {
  Sheet sheet = {.name = "outlook", .header = {"month"}, .formats = {""}};
  for (const Month& month : months) sheet.rows.push_back({month.month()});
  for (int i = 1; i < Month::descriptor()->field_count(); ++i) {
    const auto* field = Month::descriptor()->field(i);
    if (field->number() == Month::kClosingWorthFieldNumber) continue;
    sheet.header.push_back(field->name());
    sheet.formats.emplace_back(field->number() == Month::kFillRateFieldNumber ? "0.0%" : "#,##0");
    for (int k = 0; k < months.size(); ++k)
      sheet.rows[k].emplace_back(Month::GetReflection()->GetDouble(months[k], field));
  }
  return sheet;
}

std::vector<std::vector<std::string>> OutlookRows(const OutlookMonths& months) {
  std::vector<std::vector<std::string>> rows = {{"Month"}};
  for (const Month& month : months) rows.push_back({month.month()});
  for (const OutlookFigure& figure : kOutlookFigures) {
    if (!figure.by_month || std::ranges::count(months, 0.0, figure.of) == months.size()) continue;
    rows[0].emplace_back(figure.title);
    for (int k = 0; k < months.size(); ++k)
      rows[k + 1].push_back(figure.Text((months[k].*figure.of)()));
  }
  return rows;
}

std::vector<std::vector<std::string>> WhatIfRows(const v1::WhatIf& comparison) {
  std::vector<std::vector<std::string>> rows = {
      {"The coming year", "Today", "Changed", "Difference"}};
  for (const OutlookFigure& figure : kOutlookFigures) {
    const double before = (comparison.today().*figure.of)();
    const double after = (comparison.changed().*figure.of)();
    if (before == 0 && after == 0) continue;
    const double change = after - before;
    rows.push_back({figure.title, figure.Text(before), figure.Text(after),
                    figure.Text(before) == figure.Text(after) ? ""
                    : figure.IsShare() ? absl::StrFormat("%+.1f points", 100 * change)
                                       : Signed(change)});
  }
  return rows;
}

}  // namespace capstock
