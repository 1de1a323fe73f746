// What the rows of order lists, stock files and item masters mean, and what is asked where that is
// not known.

#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>

#include "absl/strings/str_cat.h"
#include "adapters/erp/history/history.h"
#include "adapters/erp/plant/buying_files.h"
#include "adapters/erp/plant/item_master.h"
#include "adapters/erp/position/open_orders_file.h"
#include "adapters/erp/position/stock_file.h"
#include "adapters/files/cells/lexicon.h"

namespace capstock {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

template <typename Message>
Message Settings(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

// The units that are due in all, or what went wrong.
std::string DueIn(const std::string& text, const std::string& settings = "") {
  const auto orders =
      ReadOpenOrders(Source::FromBytes("o.csv", text), Settings<v1::TableSource>(settings),
                     OrderKind::kReceipts, "receipts");
  if (!orders.ok()) return std::string(orders.status().message());
  double units = 0;
  for (const auto& row : orders->rows()) {
    if (!row.fault().empty()) return row.fault();
    units += row.quantity();
  }
  return absl::StrCat(units);
}

// An order for 100 and one for 900, which differ in one more column.
std::string TwoOrders(const char* header, const char* small, const char* large) {
  return absl::StrCat("Item,Open Qty,Due Date,", header, "\nA,100,2026-01-19,", small,
                      "\nB,900,2026-01-26,", large, "\n");
}

// The first item's units on hand and in inspection, or what went wrong.
std::string ShelvedIn(const std::string& text, const std::string& settings = "") {
  const auto stocks =
      ReadStockFile(Source::FromBytes("s.csv", text), Settings<v1::StockSource>(settings), "stock");
  if (!stocks.ok()) return std::string(stocks.status().message());
  return absl::StrCat(stocks->items(0).on_hand(), " ", stocks->items(0).in_inspection());
}

// The first item's cost, hours and whether it is blocked, or what went wrong.
std::string FirstItemIn(const std::string& text, const std::string& format = "") {
  const auto master = ReadItemMaster(Source::FromBytes("i.csv", text),
                                     Settings<v1::TableFormat>(format), Span::kWeek);
  if (!master.ok()) return std::string(master.status().message());
  const ItemRow& row = master->rows[0];
  return absl::StrCat(row.item.manufacture_cost(), " ", row.item.manufacture_hours(),
                      row.blocked ? " blocked" : "", row.fault);
}

struct Labels {
  const char *header, *small, *large;
};

TEST(ListMeaningsTest, WhatIsNotKnownIsNeverTakenAsOpen) {
  for (const auto& [header, small, large] : {Labels{"Status", "Open", "Parked"},
                                             {"Status", "Open", "C"},
                                             {"Status", "Released", "Not released"},
                                             {"Status", "Open", "On Hold"},
                                             {"Status", "20", "90"},
                                             {"Order Type", "Order", "ZX9"},
                                             {"Closed", "No", "Maybe"},
                                             {"Stav", "Otevřeno", "Uzavřeno"},
                                             {"Phase", "Firm", "Idea"},
                                             {"Frozen", "N", "Y"},
                                             {"Route", "", "Dropship"},
                                             {"Plant", "1000", "2000"},
                                             {"UoM", "pcs", "Drum"}}) {
    const std::string text = TwoOrders(header, small, large);
    EXPECT_THAT(DueIn(text), AllOf(HasSubstr(large), HasSubstr(header), HasSubstr("receipts."),
                                   Not(HasSubstr("history."))));
    EXPECT_EQ(DueIn(text, absl::StrCat("ignore_columns: '", header, "'")), "1000") << header;
  }
}

TEST(ListMeaningsTest, AColumnThatCannotMatterStopsNothing) {
  for (const auto& [header, small, large] : {Labels{"Buyer", "Ann", "Bo"},
                                             {"Vendor", "Acme", "Closed Loop Ltd"},
                                             {"Supplying Plant", "1000", "2000"},
                                             {"Description", "Return spring", "Stopped valve"},
                                             {"Warehouse", "East", "West"},
                                             {"Work Center", "Lathe", "Mill"},
                                             {"Priority", "High", "Low"},
                                             {"Currency", "EUR", "USD"},
                                             {"Billing Status", "Nothing to Bill", "Waiting Bills"},
                                             {"Printed", "Yes", "No"},
                                             {"Item Group", "Pumps", "Seals"},
                                             {"Projekt", "P-1001", "P-1002"},
                                             {"UoM", "Nos", "kg"},
                                             {"Status", "To Receive and Bill", "Partly received"}})
    EXPECT_EQ(DueIn(TwoOrders(header, small, large)), "1000") << header;
}

TEST(ListMeaningsTest, ThePlantSaysWhatItsStatusesAndUnitsMean) {
  const std::string parked = TwoOrders("Status", "Open", "Parked");
  EXPECT_EQ(DueIn(parked, "statuses {key: 'Parked' value: 'closed'}"), "100");
  EXPECT_EQ(DueIn(parked, "statuses {key: 'Status=park*' value: 'open'}"), "1000");
  EXPECT_EQ(DueIn(parked, "format {only: 'Status=Open'}"), "100");
  EXPECT_EQ(
      DueIn(TwoOrders("Status", "Open", "Planned"), "statuses {key: 'Planned' value: 'open'}"),
      "1000");
  EXPECT_EQ(DueIn(TwoOrders("Unit", "pcs", "Box"), "units {key: 'box' value: 2}"), "1900");
  EXPECT_THAT(DueIn(parked, "only: 'Werk=1'"), HasSubstr("correct receipts.only"));
  google::protobuf::Map<std::string, std::string> words;
  words["orders.not_open"] = "Shelved, Parked";
  {
    const OwnWords own(words);
    EXPECT_EQ(DueIn(parked), "100");
  }
  EXPECT_THAT(DueIn(parked), HasSubstr("Parked"));
}

TEST(ListMeaningsTest, ASecondQuantityIsAskedAbout) {
  for (const char* text : {"Order,Item,Qty,Received,Qty Short Closed\nP1,A,500,0,400\n",
                           "Order,Item,Qty,Pieces\nP1,A,40,400\n",
                           "Order,Item,Quantity,Qty. to Receive\nP1,A,200,0\n"})
    EXPECT_THAT(DueIn(text), HasSubstr("receipts.format.columns")) << text;
  EXPECT_EQ(DueIn("Order,Item,Qty,Received,Qty Invoiced\nP1,A,500,100,50\n"), "400");
  EXPECT_THAT(DueIn("Order,Item,Qty,Verwacht\nP1,A,500,2026-01-19\n"),
              HasSubstr(R"({date: "Verwacht"})"));
}

TEST(ListMeaningsTest, WhatIsDeliveredOrNeverStockedIsNotDue) {
  for (const char* text : {"Material,Item Category,Open Qty\nA,,60\nA,S,500\n",
                           "Item,Item Category,Open Qty\nA,S,20\nB,Pumps,40\n",
                           "Order,Item,Status,Qty\nP1,A,Open,60\nP2,B,Cancelled,5\n,A,,500\n"})
    EXPECT_EQ(DueIn(text), "60") << text;
  for (const auto& [text, header] :
       {std::pair("Order,Item,Qty,Due Date,Date Received\nP1,A,500,2025-12-19,2025-12-19\n",
                  "Date Received"),
        {"Order,Item,Quantity,% Received\nP1,A,500,100\n", "% Received"}})
    EXPECT_THAT(DueIn(text), HasSubstr(header));
  EXPECT_THAT(DueIn("Order,Part,Prod. Qty,Completed Qty\nW1,A,100,40\n",
                    "format {columns {key: 'quantity' value: 'Prod. Qty'}}"),
              HasSubstr(R"({delivered: "Completed Qty"})"));
}

TEST(ListMeaningsTest, TheDueDateIsTheConfirmedOneAndNoStart) {
  const auto first = [](const char* text) {
    return ReadOpenOrders(Source::FromBytes("o.csv", text), {}, OrderKind::kReceipts)
        .value()
        .rows(0);
  };
  EXPECT_EQ(first("Item,Open Qty,Requested receipt date,Confirmed receipt "
                  "date\nA,60,2026-01-19,2026-02-02\n")
                .date(),
            "2026-02-02");
  const auto work =
      first("Reference,Scheduled Date,Product,Quantity\nWH/MO/00001,2026-01-19,[A] Pump,5\n");
  EXPECT_EQ(work.start_date() + work.date(), "2026-01-19");
  EXPECT_EQ(work.date(), "");
  EXPECT_EQ(first("No.,Source No.,Quantity,Due Date\n101,A,5,2026-01-19\n").item(), "A");
}

TEST(ListMeaningsTest, EveryQuestionComesInOneRound) {
  EXPECT_THAT(DueIn("Teil-ID;Menge;Termin X;Status;ME;Werk\n"
                    "A;100;2026-01-19;Z7;KAR;1000\nA;200;2026-01-26;offen;KAR;2000\nA;5;2026-01-26;"
                    "offen;KAR;1000\n"),
              AllOf(HasSubstr(R"(item is "Teil-ID")"), HasSubstr("Z7"), HasSubstr("KAR"),
                    HasSubstr("several plants")));
  const auto history = ReadHistory(
      Source::FromBytes("h.csv",
                        "Ware,Tag der Buchung,Menge,Werk\nA,03/04/2025,5,1\nA,04/04/2025,6,2\n"
                        "B,05/04/2025,7,1\n"),
      {});
  EXPECT_THAT(history.status().message(),
              AllOf(HasSubstr(R"(date is "Tag der Buchung")"), HasSubstr("Werk=1")));
}

TEST(ListMeaningsTest, StockThatCannotBeSoldIsNotOnHand) {
  const auto with = [](const char* header, const char* cell) {
    return absl::StrCat("Item,", header, ",On Hand\nA,,10\nB,,5\nA,", cell, ",300\n");
  };
  EXPECT_EQ(ShelvedIn(with("Status", "QC passed")), "310 0");
  EXPECT_EQ(ShelvedIn(with("Status", "Not released")), "10 0");
  EXPECT_EQ(ShelvedIn(with("Stock Type", "Quality inspection")), "10 300");
  EXPECT_THAT(ShelvedIn(with("Status", "Quarantine - released")), HasSubstr("stock.statuses"));
  EXPECT_THAT(ShelvedIn(with("Condition", "Grade C")),
              AllOf(HasSubstr("stock.ignore_columns"), Not(HasSubstr("history"))));
  EXPECT_EQ(ShelvedIn(with("Condition", "Grade C"), "statuses {key: 'Grade C' value: 'due'}"),
            "10 300");
  EXPECT_EQ(ShelvedIn("Material,Unrestricted,Quality Inspection,Blocked\nA,10,300,7\n"), "10 300");
  const std::string damaged = "Item,On Hand,Damaged Qty\nA,100,30\n";
  EXPECT_THAT(ShelvedIn(damaged), HasSubstr(R"({unusable: "Damaged Qty"})"));
  EXPECT_EQ(ShelvedIn(damaged, "format {columns {key: 'unusable' value: 'Damaged Qty'}}"), "70 0");
  EXPECT_EQ(ShelvedIn("Item,Bin,Unit,Qty\nA,1,Box,2\nA,2,pcs,5\n", "units {key: 'Box' value: 10}"),
            "25 0");
}

TEST(ListMeaningsTest, NamingTallysItemColumnKeepsItsQuantity) {
  for (const char* text :
       {"Stock Summary\nParticulars,Closing Balance,,\n,Quantity,Rate,Value\nA,120,5,600\n",
        "Stock Summary\n,Closing Balance,,\nParticulars,Quantity,Rate,Value\nA,120,5,600\n",
        "Stock Summary\nParticulars,Acme Ltd,,\n,1-Apr-25 to 31-Mar-26,,\n,Closing Balance,,\n"
        ",Quantity,Rate,Value\nA,120,5,600\n"})
    EXPECT_EQ(ShelvedIn(text, "format {columns {key: 'item' value: 'Particulars'}}"), "120 0")
        << text;
}

TEST(ListMeaningsTest, AnItemMasterIsAccountedFor) {
  for (const auto& [text, read] :
       {std::pair("Material,Price control,Standard price,Moving price\nA,V,4,12\n", "12 0"),
        {"Material,Price control,Standard price,Moving price\nA,S,4,12\n", "4 0"},
        {"No.,Costing Method,Standard Cost\nA,FIFO,4\n", "0 0"},
        {"Item,Cost,Status\nA,CZK 7,Discontinued\n", "7 0 blocked"},
        {"Item,Cost,Active,Has Batch No\nA,7,No,Yes\nB,7,Yes,No\n", "7 0 blocked"},
        {"Item,Cost,Type\nA,7,Pump\nB,7,Service\n", "7 0"},
        {"Item,Cost,Product lifecycle state\nA,7,Obsolete\n", "7 0 blocked"},
        {"Item,Cost,Make/Buy,Purchasing Blocked\nA,7,Make,Yes\n", "7 0"},
        {"Item,Cost,Preferred Vendor\nA,7,Acme\n", "7 0"},
        {"Item,Run Time,Time Unit\nA,90,sec\n", "0 0.025"}})
    EXPECT_EQ(FirstItemIn(text), read) << text;
  for (const auto& [text, asked] :
       {std::pair("Item,Cost,Status\nA,7,Phase out\n", "items_format.statuses"),
        {"Item,Cost,Sperrgrund\nA,7,Auslauf\n", "Sperrgrund=VALUE"},
        {"Item,Purchase Price,Purchase Unit,Base Unit\nA,75,BOX,EA\n", "may be for one"},
        {"Item,Cost,Frozen\nA,7,Y\nB,7,N\n", "items_format.ignore_columns"},
        {"Item,Costing Method,Standard Cost,Unit Cost\nA,Z,4,12\n", "costing methods"},
        {"Item,Run Time,Run Time Unit\nA,12,DAYS\n", "minutes or hours"}})
    EXPECT_THAT(FirstItemIn(text), HasSubstr(asked)) << text;
  EXPECT_EQ(FirstItemIn("Item,Plant,Cost\nA,1,5\nA,2,6\n", "only: 'Plant=2'"), "6 0");
}

TEST(ListMeaningsTest, AnOffersPriceIsForItsUnit) {
  const auto read = [](const std::string& settings) {
    std::vector<std::string> notes;
    return ReadOffers(Source::FromBytes("p.csv", "Item,Vendor,Min Qty,Price,UoM\nA,V,2,60,Box\n"),
                      Settings<v1::TableSource>(settings), absl::CivilDay(2026), Span::kWeek,
                      notes);
  };
  EXPECT_THAT(read("").status().message(), HasSubstr("offers.units"));
  const auto offers = read("units {key: 'Box' value: 12}");
  ASSERT_TRUE(offers.ok()) << offers.status();
  EXPECT_EQ((*offers)[0].price, 5);
  EXPECT_EQ((*offers)[0].from_quantity, 24);
}

}  // namespace
}  // namespace capstock
