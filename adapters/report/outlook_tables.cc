#include "adapters/report/outlook_tables.h"

#include <algorithm>
#include <cmath>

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
});

}  // namespace

Sheet OutlookSheet(const OutlookMonths& months) {
  Sheet sheet = {.name = "outlook", .header = {"month"}, .formats = {""}};
  for (const Month& month : months) sheet.rows.push_back({month.month()});
  for (int i = 1; i < Month::descriptor()->field_count(); ++i) {
    const auto* field = Month::descriptor()->field(i);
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
                                       : (change > 0 ? "+" : "-") + Roughly(std::abs(change))});
  }
  return rows;
}

}  // namespace capstock
