#include "tests/adapters/history_text.h"

namespace capstock {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(HistoryTest, EveryLayoutGivesTheSameHistory) {
  for (
      const char* text :
      {"item,date,quantity\nA,2025-01-07,5\nA,2025-02-03,7\nA,2025-02-20,-2",
       "Sales 2025\n\n Item No. , DATE ,Qty "
       "(pcs)\n\"A\",2025-01-07,5\n,,\nA,2025-02-03,7\nA,2025-02-20,(2)\nTotal,,10\n",
       "sep=;\nArtículo;Fecha;Cantidad\n=\"A\";7 ene 2025;5,0\nA;3 feb 2025;7,0\nA;20 feb "
       "2025;2,0-\n;;10,0\nPrinted by SAP\n",
       "note,item,date,quantity\n\"two\nlines, \"\"quoted\"\"\",A,2025-01-07,5\n12\" "
       "pipe,A,2025-02-03,7\n,A,2025-02-20,-2\n",
       "item\tmonth\tdemand\treturns\nA\t2025-01\t5\t\nA\t2025-02\t7\t2\n",
       "|Material|MvT|Pstng Date|Quantity|\n|A|601|07.01.2025|9-|\nPage 2\n|Material|MvT|Pstng "
       "Date|Quantity|\n"
       "|A|601|08.01.2025|5-|\n|A|602|01.02.2025|9|\n|A|601|03.02.2025|16-|\n|A|602|04.02.2025|9|\n"
       "|A|602|08.01.2025|9|\n|A|601|04.02.2025|9-|\n|A|651|20.02.2025|2|\n|A|101|20.02.2025|50|\n",
       "Date,Product,From,To,Quantity,Status\n2025-01-07,[A] "
       "Pump,WH/Stock,Partners/Customers,5,Done\n"
       "2025-02-03,[A] Pump,WH/Stock,Partners/Customers,7,Done\n2025-02-03,[A] "
       "Pump,WH/Stock,Partners/Customers,7,Draft\n"
       "2025-02-20,[A] Pump,Partners/Customers,WH/Stock,2,Done\n2025-02-20,[A] "
       "Pump,WH/Stock,WH/Customer Pickup,9,Done\n"}) {
    EXPECT_EQ(Summary(text), "A 5,7 / 0,2") << text;
  }
}

TEST(HistoryTest, SettingsSettleWhatTheFileLeavesOpen) {
  const struct {
    const char* text;
    const char* refusal;
    const char* settings;
    const char* read;
  } cases[] = {
      {"item,date,quantity\nA,01/02/2025,5\n", "h.csv:2: \"01/02/2025\" is ambiguous",
       "format {date_order: 'mdy'}", "A 5 / 0"},
      {"item;date;quantity\nA;2025-01-07;1.254\n", "set --decimal", "format {decimal: 'comma'}",
       "A 1254 / 0"},
      {"item,date,quantity\n\xCD\xE0\xF1\xEE\xF1,2025-01-07,5\n", "h.csv:2: the encoding",
       "format {encoding: 'windows-1251'}", "Насос 5 / 0"},
      {"Teil,When,How many\nA,2025-01-07,5\n", "--column item=HEADER",
       "columns {item: 'Teil' date: 'when' quantity: 'How many'}", "A 5 / 0"},
      {"item,date,quantity\nA,2025-01-07,-5\n", "--negative-is", "negative_is: 'demand'",
       "A 5 / 0"},
      {"item,date,quantity,unit\nA,2025-01-07,5,pc\nA,2025-01-08,2,Box\n",
       "h.csv:3: unit: this item is counted in both", "units {key: 'box' value: 24}", "A 53 / 0"},
      {"item,date,quantity,MvT\nA,2025-01-07,5,261\n", "1 of movement type \"261\"",
       "movement_types {key: '261' value: 'demand'}", "A 5 / 0"},
  };
  for (const auto& c : cases) {
    EXPECT_THAT(Summary(c.text), HasSubstr(c.refusal));
    EXPECT_EQ(Summary(c.text, c.settings), c.read);
  }
}

TEST(HistoryTest, RefusesWhatPutsTheWholeFileInDoubt) {
  const std::string header = "item,date,quantity\n";
  for (const auto& [rows, message] :
       {std::pair("A,2025-01-07,1,250\n", "h.csv:2: this row has 4 cells"),
        {"\"A,2025-01-07,1\nB,2025-01-07,1\n", "h.csv:2: a quote opens here"},
        {"\"A,2025-01-07,1\n\"B,2025-01-07,1\n", "h.csv:2: a quote opens here"},
        {",2025-01-07,1\n", "h.csv:2: item: is blank"},
        {"A,2025-W02,1\n", "is a whole week"},
        {"A,2025-01-07,1\nA,2025-02-07,1\nA,2052-01-07,1\n", "h.csv:4: this date lies 26 years"},
        {"Ü,2025-01-07,1\n\xDC,2025-01-07,1\n", "h.csv:3: this line is not UTF-8"},
        {"", "has no rows"}}) {
    EXPECT_THAT(Summary(header + rows), HasSubstr(message));
  }
  EXPECT_THAT(Summary("item,date,qty,Qty\nA,2025-01-07,1,2\n"), HasSubstr("more than one column"));
  EXPECT_THAT(Summary(header + std::string(2 << 20, 'x')), HasSubstr("limit of 1 MiB"));
  EXPECT_THAT(Summary(std::string("\x1f\x8b\x08\0\0\0\0\0\0\3", 10)), HasSubstr("cut short"));
}

TEST(HistoryTest, ABadCellFailsOnlyItsItem) {
  EXPECT_EQ(Summary("item,date,quantity\nA,2025-01-07,five\nB,2025-01-07,5\nC,soon,5\n"),
            "A 0 / 0 h.csv:2: quantity: want a quantity, with a decimal point if any, got "
            "\"five\"; B 5 / 0; "
            "C 0 / 0 h.csv:4: date: want a date, such as 2025-01-31, got \"soon\"");
}

TEST(HistoryTest, ABlankPeriodIsUnknownAndNotZero) {
  const v1::History history =
      ReadHistoryText("Part,Jan-98,Feb-98,Mar-98,Total\n007,2,0,,2\n").value();
  EXPECT_THAT(history.periods(), ElementsAre("1998-01-01", "1998-02-01", "1998-03-01"));
  EXPECT_THAT(history.items(0).demand(), ElementsAre(2, 0, 0));
  EXPECT_THAT(history.items(0).unknown_periods(), ElementsAre(2));
  const v1::History movements =
      ReadHistoryText("item,date,quantity\nA,2025-01-07,\nA,2025-01-08,3\n").value();
  EXPECT_THAT(movements.items(0).unknown_periods(), ElementsAre(0));
}

TEST(HistoryTest, WeeksStartOnMondayAndPartialOnesAreMarked) {
  std::string text = "item,date,quantity\n";
  for (int day = 1; day <= 31; ++day) absl::StrAppend(&text, "A,2025-01-", day, ",1\n");
  const v1::History history = ReadHistoryText(text, "", Span::kWeek).value();
  EXPECT_EQ(history.periods(0), "2024-12-30");
  EXPECT_THAT(history.items(0).demand(), ElementsAre(5, 7, 7, 7, 5));
  EXPECT_TRUE(history.first_period_partial() && history.last_period_partial());
  const v1::History totals =
      ReadHistoryText("item,date,quantity\nA,2025-01-01,1\nA,2025-02-01,1\nA,2025-03-01,1\n")
          .value();
  EXPECT_FALSE(totals.first_period_partial() || totals.last_period_partial());
}

}  // namespace
}  // namespace capstock
