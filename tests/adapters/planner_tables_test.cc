// The planner's own tables, in other words than the manual's.

#include <gmock/gmock.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "adapters/erp/plant/adjustments_file.h"
#include "adapters/erp/plant/drivers_file.h"
#include "adapters/erp/plant/forecast_file.h"
#include "adapters/erp/plant/stockouts_file.h"
#include "tests/adapters/history_text.h"

namespace capstock {
namespace {

using testing::HasSubstr;

std::string MondayOfWeek(int64_t period) {
  return absl::FormatCivilTime(FirstDayOf(period, Span::kWeek));
}

// The first row's days, units and share, or what went wrong.
std::string AdjustmentIn(const std::string& text) {
  const auto rows = ReadAdjustmentsFile(Source::FromBytes("a.csv", text), {}, Span::kWeek);
  if (!rows.ok()) return std::string(rows.status().message());
  const Adjustment& one = rows->front();
  return absl::StrCat(absl::FormatCivilTime(one.from), " ", absl::FormatCivilTime(one.to), " ",
                      one.units, " ", one.share);
}

TEST(PlannerTablesTest, AdjustmentsKeepTheirDaysAndTheirUnit) {
  for (const auto& [text, read] : {
           std::pair("Item,Week,Units\nA,202602,400\n", "2026-01-05 2026-01-11 400 0"),
           {"Artikel;Gültig ab;Gültig bis;Menge\nA;12.01.2026;08.02.2026;400\n",
            "2026-01-12 2026-02-08 400 0"},
           {"Item,From,To,Units (per week)\nA,2026-01-12,2026-02-08,100\n",
            "2026-01-12 2026-02-08 400 0"},
           {"Item,From,To,Units per month\nA,2026-01,2026-02,100\n", "2026-01-01 2026-02-28 200 0"},
           {"Item,Start Date,Finish Date,Uplift %\nA,2026-01-12,2026-02-08,20\n",
            "2026-01-12 2026-02-08 0 0.2"},
           {"Item,From,Units,Entered\nA,2026-01-12,5,2026-01-20\n", "2026-01-12 2026-01-18 5 0"},
           {"Item,From,Tot,Units\nA,2026-01-12,2026-02-08,5\n", R"({to: "Tot"})"},
           {"Item,From,Units (cases)\nA,2026-01-12,5\n", "counts packs"},
       })
    EXPECT_THAT(AdjustmentIn(text), HasSubstr(read));
}

std::string ForecastIn(const std::string& text, std::vector<std::string>* warnings = nullptr) {
  const auto items = ReadForecastFile(Source::FromBytes("f.csv", text), {}, Span::kWeek,
                                      PeriodOf(absl::CivilDay(2026, 1, 12), Span::kWeek), warnings);
  if (!items.ok()) return std::string(items.status().message());
  return absl::StrJoin(items->at("A"), "; ", [](std::string* out, const auto& entry) {
    absl::StrAppend(out, MondayOfWeek(entry.first), " ", entry.second.demand);
  });
}

TEST(PlannerTablesTest, OwnFiguresLandInTheirWeeks) {
  for (const char* text : {"Item,Week,Forecast\nA,202602,300\nA,202603,310\n",
                           "Artikel;KW;Prognose\nA;02.2026;300\nA;03.2026;310\n",
                           "Item,2026-01-05,2026-01-12\nA,300,310\n",
                           "Item,Date,Demand,Forecast\nA,2026-01-05,7,300\nA,2026-01-12,,310\n"})
    EXPECT_EQ(ForecastIn(text), "2026-01-05 300; 2026-01-12 310") << text;
  for (const auto& [text, message] : {
           std::pair("Item,Date,Forecast\nA,2026-01-31,9\nA,2026-02-28,9\nA,2026-03-31,9\n",
                     "monthly"),
           {"Item,Date,Forecast\nA,2026-01-15,9\nA,2026-02-15,9\nA,2026-03-15,9\n", "monthly"},
           {"Item,Date,Forecast (per day)\nA,2026-01-05,9\n", "does not count in these"},
       })
    EXPECT_THAT(ForecastIn(text), HasSubstr(message));
}

TEST(PlannerTablesTest, OwnFiguresInSomeDoubtAreReadWithAWarning) {
  for (const auto& [text, read, warning] :
       {std::tuple("item,date,demand,forecast\nA,2026-01-12,7,300\n", "2026-01-12 7",
                   R"({demand: "forecast"})"),
        {"item,date,demand,forecast\nA,2026-01-12,7,300\nA,2026-01-19,,300\n", "2026-01-12 7",
         R"({demand: "forecast"})"},
        {"item,date,demand\nA,2026-01-31,9\nA,2026-02-28,8\n", "2026-01-26 9; 2026-02-23 8",
         "monthly"}}) {
    std::vector<std::string> warnings;
    EXPECT_EQ(ForecastIn(text, &warnings), read);
    EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr(warning)));
  }
}

TEST(PlannerTablesTest, StockoutsCoverTheWeeksWithAnEmptyShelf) {
  const auto history =
      ReadHistoryText("item,date,qty\nA,2025-10-06,1\nA,2026-01-04,1\n", "", Span::kWeek);
  for (const char* text :
       {"Item,Week\nA,202545\nA,202546\n", "Item,Date,Back in stock\nA,2025-11-03,2025-11-17\n",
        "Item,Date,On Hand\nA,2025-10-27,500\nA,2025-11-03,0\nA,2025-11-10,-2\n",
        "Item,Date,Out of stock\nA,2025-10-27,No\nA,2025-11-03,Yes\nA,2025-11-10,1\n"}) {
    const auto out = ReadStockoutsFile(Source::FromBytes("x.csv", text), {}, Timeline(*history));
    ASSERT_TRUE(out.ok()) << out.status();
    std::string weeks;
    for (const int64_t period : out->at("A")) absl::StrAppend(&weeks, MondayOfWeek(period), " ");
    EXPECT_EQ(weeks, "2025-11-03 2025-11-10 ") << text;
  }
}

TEST(PlannerTablesTest, DriversTakeWeekNumbersAndMayBeForAllItems) {
  std::vector<std::string> warnings;
  const auto read = [&warnings](const char* text) {
    return ReadDriversFile(Source::FromBytes("d.csv", text), {}, Span::kWeek, warnings);
  };
  for (const auto& [text, item] :
       {std::pair("Item,Week,Promo\nA,202602,1\n", "A"), {"Datum;Feiertag\n06.01.2026;1\n", ""}}) {
    const auto drivers = read(text);
    ASSERT_TRUE(drivers.ok()) << drivers.status();
    EXPECT_EQ(MondayOfWeek(drivers->by_item.at(item).periods[0]), "2026-01-05");
  }
  EXPECT_THAT(read("Teil;Datum;Promo\nA;06.01.2026;1\n").status().message(),
              HasSubstr("a column for item"));
}

}  // namespace
}  // namespace capstock
