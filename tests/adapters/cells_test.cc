#include "adapters/files/cells/dates.h"
#include "adapters/files/cells/numbers.h"
#include "adapters/files/tables/csv.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

using enum DecimalMark;
using enum DateOrder;

TEST(NumbersTest, ReadsWhatSpreadsheetsWrite) {
  for (const char* text :
       {"1250.5", "1,250.50", "1 250.5", "1'250.5", "$1,250.50", "1250.5 EUR", "+1.2505E3"}) {
    EXPECT_EQ(ParseNumber(text, kPoint), 1250.5) << text;
  }
  for (const char* text :
       {"-1250,5", "1.250,5-", "(1.250,50)", "\u22121\u202F250,5", "-1.250,50 €", "€ -1250,5"}) {
    EXPECT_EQ(ParseNumber(text, kComma), -1250.5) << text;
  }
  EXPECT_EQ(ParseNumber("12,34,567", kPoint), 1234567);
  for (const char* text : {"", "-", ".", "1,5", "1,2345", "0,125", "1.2.3", "12 pcs", "--1", "nan",
                           "1e999", "0x10", "1-2", "5%"}) {
    EXPECT_EQ(ParseNumber(text, kPoint), std::nullopt) << text;
  }
}

absl::StatusOr<DecimalMark> MarkOf(std::initializer_list<const char*> numbers) {
  DecimalSurvey survey;
  int line = 0;
  for (const char* number : numbers) survey.Add(number, ++line);
  return survey.Decide(std::nullopt, "FIX");
}

TEST(NumbersTest, DecidesTheMarkFromTheWholeFile) {
  EXPECT_EQ(MarkOf({"1.250", "3,5"}).value(), kComma);
  EXPECT_EQ(MarkOf({"1,250", "1,000,000"}).value(), kPoint);
  EXPECT_EQ(MarkOf({"1,250", "300"}).value(), kPoint);
  EXPECT_EQ(MarkOf({"1,254", "2400"}).value(), kComma);
  EXPECT_TRUE(IsRefused(MarkOf({"300", "1.254"}).status(), {"2: \"1.254\" is ambiguous", "FIX"}));
  EXPECT_TRUE(IsRefused(MarkOf({"1.5", "2,5", "1,250"}).status(), {"one way"}));
}

std::string Read(const char* text, DateOrder order = kDayFirst) {
  const std::optional<Date> date = ParseDate(text, order);
  return date ? absl::StrCat(Name(date->span), " ", absl::FormatCivilTime(date->first_day))
              : "none";
}

TEST(DatesTest, ReadsTheUsualSpellings) {
  for (const char* text :
       {"2025-03-07", "2025/3/7", "20250307", "2025-03-07T23:30:00+01:00", "07.03.2025 9:30",
        "7/3/25", "7-Mar-25", "Mar 7th, 2025", "7. März 2025", "7 de marzo de 2025",
        "Friday, 7 March 2025 1:05 PM", "45723", "45723.75"}) {
    EXPECT_EQ(Read(text), "day 2025-03-07") << text;
  }
  for (const char* text : {"2025-03", "202503", "03/2025", "Mar-25", "mars 2025", "2025M03"}) {
    EXPECT_EQ(Read(text), "month 2025-03-01") << text;
  }
  EXPECT_EQ(Read("3/7/2025", kMonthFirst), "day 2025-03-07");
  EXPECT_EQ(Read("Jan-98"), "month 1998-01-01");
  EXPECT_EQ(Read("2025-W01"), "week 2024-12-30");
  EXPECT_EQ(Read("Q4 2014"), "quarter 2014-10-01");
  for (const char* text :
       {"", "7", "2025-02-30", "2025-13", "2025-W53", "0000-00-00", "9999-12-31", "soon", "3/7"}) {
    EXPECT_EQ(Read(text), "none") << text;
  }
}

absl::StatusOr<DateOrder> OrderOf(std::initializer_list<const char*> dates) {
  DateSurvey survey;
  int line = 0;
  for (const char* date : dates) survey.Add(date, ++line);
  return survey.Decide("FIX");
}

TEST(DatesTest, DecidesTheOrderFromTheWholeFile) {
  EXPECT_EQ(OrderOf({"03/04/2025", "13/04/2025"}).value(), kDayFirst);
  EXPECT_EQ(OrderOf({"03/04/2025", "04/13/2025"}).value(), kMonthFirst);
  EXPECT_EQ(OrderOf({"03.04.2025"}).value(), kDayFirst);
  EXPECT_EQ(OrderOf({"03/04/25", "28/04/25"}).value(), kDayFirst);
  EXPECT_EQ(OrderOf({"25-04-03", "25-04-28"}).value(), kYearFirst);
  EXPECT_TRUE(IsRefused(OrderOf({"01/01/2025", "03/04/2025"}).status(),
                        {"2: \"03/04/2025\" is ambiguous", "FIX"}));
  EXPECT_TRUE(IsRefused(OrderOf({"13/04/2025", "04/13/2025"}).status(), {"one way"}));
}

TEST(CsvTest, WritesTextThatStaysText) {
  EXPECT_EQ(CsvLine(std::vector<std::string>{"a,b", "12\"", "=1+1", "-3", "@x", "-x"}),
            "\"a,b\",\"12\"\"\",'=1+1,-3,'@x,'-x\n");
}

}  // namespace
}  // namespace capstock
