// Exports in an ERP's own words and shapes: histories, item masters and stock files.

#include "absl/strings/str_cat.h"
#include "adapters/erp/plant/item_master.h"
#include "adapters/erp/position/stock_file.h"
#include "offline/plan/nightly/item_model.h"
#include "tests/adapters/history_text.h"

namespace capstock {
namespace {

using testing::AllOf;
using testing::HasSubstr;

constexpr const char* kFiveAndSeven = "A 5,7 / 0,0";

TEST(ExportsTest, HeadersOfTwoRowsAndAColumnPerItemAreRead) {
  EXPECT_EQ(Summary("Item,Date,Sales,\n,,Value,Quantity\nA,2025-01-07,50,5\nA,2025-02-03,70,7\n"),
            kFiveAndSeven);
  EXPECT_EQ(Summary("Item,2025,\n,Jan,Feb\nA,5,7\n"), kFiveAndSeven);
  EXPECT_EQ(Summary("Month,A,B,Total\n2025-01,5,1,6\n2025-02,7,2,9\nTotal,12,3,15\n"),
            "A 5,7 / 0,0; B 1,2 / 0,0");
}

TEST(ExportsTest, HistoriesInOtherWordsAndShapesAreRead) {
  for (const char* text :
       {"PartNum,TranDate,TranQty\nA,2025-01-07,5\nA,2025-02-03,7\n",
        "Nr.;Date comptabilisation;Quantité\nA;17/01/2025;5\nA;03/02/2025;7\n",
        "Billing Document,Item,Material,Billing Date,Quantity\n91,10,A,2025-01-07,5\n"
        "92,20,A,2025-02-03,7\n",
        "Item,Year,Month,Qty\nA,2025,1,5\nA,2025,Feb,7\n",
        ",Jan 2025,,Feb 2025,\nItem,Qty,Value,Qty,Value\nA,5,50,7,70\n",
        ",2025,,\nItem,Jan,Feb,Q1\nA,5,7,12\n",
        "Item,Date,Customer,Qty\nA,2025-01-07,X,2\nA,2025-01-07,Y,3\nA,2025-01-07,Result,5\n"
        "A,2025-02-03,X,7\nA,2025-02-03,Result,7\n",
        "Item,Date,Customer,Qty\nA,2025-01-07,X,2\nA,2025-01-07,Y,3\nA,2025-01-07,,5\n"
        "A,2025-02-03,X,7\nA,2025-02-03,,7\n"})
    EXPECT_EQ(Summary(text), kFiveAndSeven) << text;
  const auto weeks =
      ReadHistoryText("Item,Year,Week,Qty\nA,2025,52,5\nA,2026,1,7\n", "", Span::kWeek);
  ASSERT_TRUE(weeks.ok()) << weeks.status();
  EXPECT_THAT(weeks->periods(), testing::ElementsAre("2025-12-22", "2025-12-29"));
}

TEST(ExportsTest, ItemIsALineNumberOnlyWhereTheRowsShowIt) {
  const std::string lines =
      "Order No,Item,Material,Date,Qty\n7,1,A,2025-01-07,5\n7,2,B,2025-01-07,1\n"
      "8,1,B,2025-02-03,2\n8,2,A,2025-02-03,7\n";
  EXPECT_EQ(Summary(lines), "A 5,7 / 0,0; B 1,2 / 0,0");
  EXPECT_THAT(ReadHistoryText(lines)->notes(),
              testing::Contains(HasSubstr("numbers of a document's lines")));
  EXPECT_EQ(
      Summary(
          "Order No,Item,Material,Date,Qty\nS1,100,Steel,2025-01-07,5\nS2,110,Steel,2025-02-03,7\n"
          "S3,110,Steel,2025-01-07,1\nS4,100,Steel,2025-02-03,2\n"),
      "100 5,2 / 0,0; 110 1,7 / 0,0");
  EXPECT_EQ(Summary("Item,Product,Date,Qty\n101,Pump,2025-01-07,5\n101,Pump v2,2025-02-03,7\n",
                    "ignore_columns: 'Product'"),
            "101 5,7 / 0,0");
  const auto stock = ReadStockFile(
      Source::FromBytes("s.csv", "Item,Material,On Hand,On Order,Min Order Qty\n10,Steel,5,1,2\n"),
      {});
  ASSERT_TRUE(stock.ok()) << stock.status();
  EXPECT_EQ(stock->items(0).item(), "10");
  EXPECT_EQ(Summary("Item,Material,Date,Qty\n10,Steel,2025-01-07,5\n10,Steel,2025-02-03,7\n"),
            "10 5,7 / 0,0");
}

TEST(ExportsTest, ColumnsOfUnknownMeaningAreNotTakenForItems) {
  for (const char* text : {"date,Kod,Ilosc\n2025-01-07,4711,5\n2025-02-03,4711,7\n",
                           "date,Kod,Ilosc\n2025-01-07,1,5\n2025-01-07,2,7\n",
                           "date,units,price\n2025-01-07,5,3\n2025-02-03,7,3\n"})
    EXPECT_THAT(Summary(text), HasSubstr("found no header")) << text;
}

TEST(ExportsTest, SixDigitsUnderWeekAreAWeek) {
  for (const char* weeks : {"202552,5\nA,202601", "2025-52,5\nA,2026-01", "52.2025,5\nA,01.2026"}) {
    const auto history =
        ReadHistoryText(absl::StrCat("item,Week,qty\nA,", weeks, ",7\n"), "", Span::kWeek);
    ASSERT_TRUE(history.ok()) << history.status();
    EXPECT_THAT(history->periods(), testing::ElementsAre("2025-12-22", "2025-12-29"));
  }
}

TEST(ExportsTest, NeitherADataRowNorADocumentNumberIsTakenForWhatItIsNot) {
  EXPECT_THAT(Summary("Out,Kind,Wanted,Pcs.,Thing\n2025-01-07,Item,2025-01-09,5,A\n"),
              HasSubstr("h.csv:1: found no header"));
  const std::string tickets =
      "Date,Name,Qty,Reference\n2025-01-07,A,2,T1\n2025-01-08,A,3,T2\n2025-02-03,A,3,T3\n"
      "2025-02-04,B,4,T4\n";
  EXPECT_THAT(Summary(tickets), AllOf(HasSubstr("may number documents"), HasSubstr("item=Name")));
  EXPECT_EQ(Summary(tickets, "columns {item: 'Name'}"), "A 5,3 / 0,0; B 0,4 / 0,0");
}

TEST(ExportsTest, AVoidRowStaysOutEvenIfItsColumnIsIgnored) {
  for (const auto& [header, good, bad] : {std::tuple("Invoice Status", "Overdue", "Void"),
                                          {"Voided", "No", "Yes"},
                                          {"Stornokennzeichen", "", "X"},
                                          {"Is Deleted", "0", "1"},
                                          {"docstatus", "1", "2"},
                                          {"Stage", "Late", "Cancelled"}}) {
    const std::string text =
        absl::StrCat("item,date,qty,", header, "\nA,2025-01-07,5,", good, "\nA,2025-01-08,90,", bad,
                     "\nA,2025-02-03,7,", good, "\n");
    EXPECT_EQ(Summary(text, absl::StrCat("ignore_columns: '", header, "'")), kFiveAndSeven);
  }
}

TEST(ExportsTest, IncidentalColumnsStopNothing) {
  const struct {
    const char* header;
    std::array<const char*, 3> cells;
  } cases[] = {{"Unnamed: 0", {"0", "1", "2"}},
               {"ORDERLINENUMBER", {"1", "2", "1"}},
               {"Ship Zipcode", {"K1A 0B1", "10037", "SW1 4"}},
               {"Billing State", {"Ohio", "Utah", "Ohio"}},
               {"State", {"OH", "UT", "OH"}},
               {"Tel", {"030-17", "(212) 555", "040-3"}},
               {"Tax Class", {"Full", "Reduced", "Full"}},
               {"VAT %", {"19", "7", "19"}},
               {"MwSt-Satz", {"19", "7", "19"}},
               {"Zahlungsbedingung", {"30 Tage", "Vorkasse", "30 Tage"}},
               {"Terms", {"Net 30", "Net 60", "COD"}},
               {"Ship Via", {"UPS", "FedEx", "UPS"}},
               {"Zahlungsart", {"Transfer", "Bar", "Credit"}}};
  for (const auto& [header, cells] : cases) {
    std::string text = absl::StrCat("item,date,qty,", header, "\n");
    for (int i = 0; i < 12; ++i)
      absl::StrAppend(&text, "A,2025-0", i < 5 ? 1 : 2, "-15,1,", cells[i % 3], "\n");
    EXPECT_EQ(Summary(text), kFiveAndSeven) << header;
  }
}

TEST(ExportsTest, EveryDoubtIsInOneMessage) {
  EXPECT_THAT(Summary("item;date;qty;Plant;Flow\nA;01/02/2025;1.251;P1;x\nA;03/02/2025;2;P2;y\n"),
              AllOf(HasSubstr("\"Plant\""), HasSubstr("\"Flow\""), HasSubstr("--date-order"),
                    HasSubstr("--decimal")));
}

TEST(ExportsTest, UndoneShipmentsAndSalesWithoutADeliveryCountAsTheSystemMeansThem) {
  EXPECT_EQ(Summary("Posting Date,Entry Type,Document Type,Item No.,Quantity\n"
                    "2025-01-07,Sale,Sales Shipment,A,-5\n2025-02-03,Sale,Sales Shipment,A,-7\n"
                    "2025-02-04,Sale,Sales Shipment,A,-9\n2025-02-05,Sale,Sales Shipment,A,9\n"
                    "2025-02-06,Sale,Sales Return Receipt,A,3\n"
                    "2025-02-07,Sale,Sales Return Receipt,A,-1\n"),
            "A 5,7 / 0,2");
  EXPECT_EQ(Summary("Material,MvT,Pstng Date,Quantity\nA,231,2025-01-07,-5\nA,251,2025-02-03,-9\n"
                    "A,252,2025-02-04,2\nA,451,2025-02-05,3\nA,452,2025-02-06,-1\n"),
            "A 5,7 / 0,2");
}

TEST(ExportsTest, UseInProductionIsNamedWithTheSettingThatCountsIt) {
  for (const char* text :
       {"Material,MvT,Pstng Date,Quantity\nA,601,2025-01-07,-5\nA,261,2025-02-03,-9\n"
        "A,262,2025-02-04,2\n",
        "Posting Date,Entry Type,Item No.,Quantity\n2025-01-07,Sale,A,-5\n"
        "2025-02-03,Consumption,A,-9\n2025-02-04,Consumption,A,2\n",
        "Date,Product,From,To,Quantity\n2025-01-07,A,WH/Stock,Partners/Customers,5\n"
        "2025-02-03,A,WH/Stock,Virtual Locations/Production,7\n"
        "2025-02-04,A,Virtual Locations/Production,WH/Stock,30\n"}) {
    EXPECT_THAT(ReadHistoryText(text)->notes(),
                testing::Contains(AllOf(HasSubstr("used 7 units"), HasSubstr("--production-use"))));
    EXPECT_EQ(Summary(text, "production_use: 'demand'"), kFiveAndSeven);
  }
}

// The one item of a master with this column, in a plant that plans by the week.
absl::StatusOr<v1::Item> ItemWith(const std::string& header, const std::string& cell) {
  const auto master = ReadItemMaster(
      Source::FromBytes("i.csv", absl::StrCat("Part No,", header, "\nX,", cell, "\n")), {},
      Span::kWeek);
  if (!master.ok()) return master.status();
  EXPECT_EQ(master->rows[0].fault, "");
  v1::Plant plant;
  plant.mutable_defaults()->set_manufacture_cost(52);
  return WithDefaults(plant, master->rows[0].item);
}

TEST(ExportsTest, ACostPerMGetsAWarning) {
  const auto master =
      ReadItemMaster(Source::FromBytes("i.csv", "Item,Std Cost,Per\nX,7,M\n"), {}, Span::kWeek);
  ASSERT_TRUE(master.ok()) << master.status();
  EXPECT_THAT(master->warnings, testing::Contains(HasSubstr("taken for a metre")));
}

TEST(ExportsTest, AUnitInAnItemMastersHeaderOrCellIsConverted) {
  const struct {
    const char *header, *cell, *field;
    double value;
  } cases[] = {
      {"Lead Time (days)", "25", "lead_time", 4},
      {"LeadTimeDays", "25", "lead_time", 4},
      {"Lead time in working days", "25", "lead_time", 5},
      {"Lead Time (months)", "3", "lead_time", 13},
      {"Planned Deliv. Time", "14", "lead_time", 2},
      {"Lead Time Calculation", "21D", "lead_time", 3},
      {"Lead Time Calculation", "<1W+3D>", "lead_time", 2},
      {"Lieferzeit", "21T", "lead_time", 3},
      {"Lieferzeit (AT)", "15", "lead_time", 3},
      {"PDT", "21", "lead_time", 3},
      {"Lead Time,Lead Time Unit", "21,Days", "lead_time", 3},
      {"Procurement type,Planned Deliv. Time,In-house production", "E,7,25", "lead_time", 5},
      {"Make/Buy,Purchase Lead Time (days),Production Lead Time (days)", "Buy,14,35", "lead_time",
       2},
      {"Purchase Lead Time (days),Production Lead Time (days)", "0,35", "lead_time", 5},
      {"MOQ (000s)", "2", "manufacture_min_lot", 2000},
      {"Min. Lot Sze", "130", "manufacture_min_lot", 130},
      {"Cost (per thousand)", "7000", "manufacture_cost", 7},
      {"EK-Preis je 100", "700", "manufacture_cost", 7},
      {"Standard price,per", "700,100", "manufacture_cost", 7},
      {"Run Time (pcs/hr)", "4", "manufacture_hours", 0.25},
      {"Run Time (min/pc)", "15", "manufacture_hours", 0.25},
      {"Run Time / min", "6", "manufacture_hours", 0.1},
      {"Run Time/pcs/min", "6", "manufacture_hours", 0.1},
      {"Stückzeit/min", "6", "manufacture_hours", 0.1},
      {"Stückzeit (Stk/h)", "4", "manufacture_hours", 0.25},
      {"Setup Time / min", "30", "manufacture_setup_hours", 0.5},
      {"Rüstzeit/min", "30", "manufacture_setup_hours", 0.5},
      {"Std Cost,Per", "7,M", "manufacture_cost", 7},
      {"Lead Time (days),Lead Time Unit", "21,-", "lead_time", 3},
      {"lead_time", "3", "lead_time", 3},
      {"Min Order Qty", "130", "manufacture_min_lot", 130},
      {"Order Multiple", "20", "manufacture_lot_multiple", 20},
      {"Std Cost", "7", "manufacture_cost", 7},
      {"Std Cost", "0", "manufacture_cost", 52},
      {"Cost per 100", "700", "manufacture_cost", 7},
      {"Standard price,Price unit", "70,10", "manufacture_cost", 7},
      {"Holding cost per year", "26", "holding_cost", 0.5},
      {"Carrying Cost (%)", "25", "holding_cost", 0.25},
      {"Setup Time (min)", "90", "manufacture_setup_hours", 1.5},
      {"Emissions (kg CO2e)", "250", "manufacture_emissions", 0.25},
      {"Service Level %", "98", "fill_rate", 0.98}};
  for (const auto& [header, cell, name, value] : cases) {
    const absl::StatusOr<v1::Item> item = ItemWith(header, cell);
    ASSERT_TRUE(item.ok()) << item.status();
    const auto* field = v1::Item::descriptor()->FindFieldByName(name);
    EXPECT_NEAR(field->type() == field->TYPE_INT32
                    ? v1::Item::GetReflection()->GetInt32(*item, field)
                    : v1::Item::GetReflection()->GetDouble(*item, field),
                value, 1e-9)
        << header;
  }
  EXPECT_FALSE(ItemWith("Lead Time (days)", "0")->has_lead_time());
  EXPECT_TRUE(ItemWith("lead_time_days", "0")->has_lead_time());
  for (const char* header : {"MOQ (cases)", "Cost (USD/M)", "manufacture_capacity (per day)"})
    EXPECT_THAT(ItemWith(header, "3").status().message(), HasSubstr("cannot be converted"));
}

v1::PlantPosition::Stock FirstStock(const std::string& text) {
  const auto stocks = ReadStockFile(Source::FromBytes("s.csv", text), {});
  EXPECT_TRUE(stocks.ok()) << stocks.status();
  return stocks.ok() ? stocks->items(0) : v1::PlantPosition::Stock();
}

TEST(ExportsTest, AnUntidyStockFileGivesWhatIsThere) {
  for (const char* text :
       {"SKU,Location,On hand,Incoming\nX,Shop,not stocked,0\nX,Store,60,-3\n,Store,4,0\n",
        "Item,Description,Qty\nX,Pump,60\n,Unlabelled box,4\n",
        "Item,Opening Balance,,Closing "
        "Balance,\n,Quantity,Value,Quantity,Value\nX,140,1400,60,600\n",
        "Item,Stock,\n,Value,Quantity\nX,600,60\n"}) {
    const v1::PlantPosition::Stock stock = FirstStock(text);
    EXPECT_EQ(std::tuple(stock.on_hand(), stock.on_order(), stock.fault()), std::tuple(60, 0, ""))
        << text;
  }
  EXPECT_THAT(FirstStock("Item,Location,Qty\nX,Shop,60\n,Store,4\n").fault(),
              HasSubstr("may belong to the item above"));
  EXPECT_EQ(FirstStock("Item Code,Actual Qty,Planned Qty,Ordered Qty\nX,10,120,30\n").on_order(),
            150);
  EXPECT_EQ(FirstStock("Item,On hand,Planned Qty,On order\nX,10,120,30\n").on_order(), 30);
  EXPECT_EQ(FirstStock("Item,Lot,Best before,Qty\nX,1,02/2026,5\n").lots(0).expires(),
            "2026-02-28");
}

}  // namespace
}  // namespace capstock
