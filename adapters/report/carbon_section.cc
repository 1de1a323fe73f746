#include "adapters/report/carbon_section.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "adapters/report/charts.h"
#include "engine/base/calendar.h"
#include "engine/base/figures.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

double DayNumber(const std::string& date) {
  return static_cast<double>(PeriodOf(ParseIsoDay(date).value_or(absl::CivilDay()), Span::kDay));
}

}  // namespace

std::vector<Page::Headline> CarbonHeadlines(const v1::CarbonPosition& position) {
  const v1::CarbonPosition::Deadline& worst = position.worst_deadline();
  const double tonnes = position.buy() + position.sell();
  const auto at = [&position](bool sale) {
    return absl::StrCat("at ", Money(sale ? position.sell_price() : position.price()), " a tonne");
  };
  std::vector<Page::Headline> headlines;
  if (position.overdue() > 0)
    headlines.push_back({"First surrender", Pretty(position.overdue()) + " t",
                         "which a deadline that has passed should have collected", true});
  headlines.push_back(
      {"Today's trade",
       tonnes == 0 ? "None"
                   : absl::StrCat(position.buy() > 0 ? "Buy " : "Sell ", Pretty(tonnes), " t"),
       position.sale_withheld() > 0 ? "until you have checked what you have emitted"
                                    : at(position.sell() > 0)});
  headlines.push_back(
      {"Covered at every deadline", position.covered() ? "Yes" : "No",
       position.overdue() > 0
           ? "since one was missed"
           : absl::StrCat("if you trade as advised, with a chance of ",
                          ChanceText(worst.shortfall_probability()), " to fall short on ",
                          worst.date(), position.assumption().empty() ? "" : ". That assumes that ",
                          position.assumption()),
       !position.covered()});
  if (position.overdue() > 0) {
    headlines.push_back(
        {"Penalty for the missed deadline", Pretty(std::round(position.overdue_penalty())),
         absl::StrCat("for ", Pretty(position.overdue()), " t, which are still owed"), true});
  }
  headlines.push_back(
      {absl::StrCat(position.year_cost() >= 0 ? "Cost of " : "Surplus of ",
                    position.days(0).date().substr(0, 4)),
       Pretty(std::round(std::abs(position.year_cost()))),
       "for the calendar year's emissions less its allocation, " + at(position.year_cost() < 0)});
  return headlines;
}

std::vector<std::vector<std::string>> DeadlineTable(const v1::CarbonPosition& position) {
  std::vector<std::vector<std::string>> rows = {
      {"Deadline", "Due, t", "Held, t", "Chance of falling short", "Expected penalty"}};
  for (const v1::CarbonPosition::Deadline& deadline : position.deadlines()) {
    rows.push_back(
        {deadline.date(), Pretty(std::round(deadline.due())), Pretty(std::round(deadline.held())),
         ChanceText(deadline.shortfall_probability()), Money(deadline.expected_penalty())});
  }
  return rows;
}

void AddPosition(const v1::CarbonPosition& position, Page& page) {
  Line held = {"held"};
  Line owed = {"obligation, and its 90% band"};
  Line bought = {"bought"};
  Line sold = {"sold"};
  for (const v1::CarbonPosition::Day& day : position.days()) {
    const double x = DayNumber(day.date());
    held.points.emplace_back(x, day.held());
    owed.points.emplace_back(x, day.owed());
    owed.band.emplace_back(day.low(), day.high());
    bought.points.emplace_back(x, day.bought());
    sold.points.emplace_back(x, day.sold());
  }
  std::vector<std::pair<std::string, double>> deadlines;
  for (const v1::CarbonPosition::Deadline& deadline : position.deadlines())
    deadlines.emplace_back("deadline", DayNumber(deadline.date()));
  page.Heading("Will we be covered?");
  page.Headlines(CarbonHeadlines(position));
  page.Paragraph(absl::StrCat("As of ", position.days(0).date(), ". ",
                              absl::StrJoin(position.reasons(), " ")));
  for (const std::string& warning : position.warnings()) page.Paragraph("Warning: " + warning);
  page.Charts({LineChart({"Allowances held, and the obligation", "Date", "Tonnes"}, {held, owed},
                         deadlines),
               LineChart({"Planned trades, so far", "Date", "Tonnes"}, {bought, sold}, deadlines)});
  page.Table(DeadlineTable(position));
}

std::vector<Sheet> PositionSheets(const v1::CarbonPosition& position) {
  Sheet days = {.name = "days",
                .header = {"date", "held", "owed", "low", "high", "bought", "sold"}};
  for (const v1::CarbonPosition::Day& day : position.days()) {
    days.rows.push_back(
        {day.date(), day.held(), day.owed(), day.low(), day.high(), day.bought(), day.sold()});
  }
  Sheet deadlines = {.name = "deadlines",
                     .header = {"date", "due", "held", "shortfall_probability", "expected_penalty"},
                     .formats = {"", "", "", "0%", "#,##0"}};
  for (const v1::CarbonPosition::Deadline& one : position.deadlines()) {
    deadlines.rows.push_back(
        {one.date(), one.due(), one.held(), one.shortfall_probability(), one.expected_penalty()});
  }
  Sheet summary = {.name = "summary", .header = {"summary"}};
  for (const Page::Headline& headline : CarbonHeadlines(position))
    summary.rows.push_back({headline.Sentence()});
  for (const std::string& reason : position.reasons()) summary.rows.push_back({reason});
  return {std::move(days), std::move(deadlines), std::move(summary)};
}

}  // namespace capstock
