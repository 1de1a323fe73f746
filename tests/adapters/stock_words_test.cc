// Stock files in the words of several ERPs.

#include <gmock/gmock.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "adapters/erp/position/stock_file.h"

namespace capstock {
namespace {

using testing::HasSubstr;

// The first item's units on hand, on order and promised, and its first expiry; or what went wrong.
std::string StockIn(const std::string& text, const v1::StockSource& settings = {}) {
  const auto stocks = ReadStockFile(Source::FromBytes("s.csv", text), settings);
  if (!stocks.ok()) return std::string(stocks.status().message());
  const v1::PlantPosition::Stock& stock = stocks->items(0);
  return absl::StrCat(stock.on_hand(), " ", stock.on_order(), " ", stock.committed(),
                      stock.lots().empty() ? "" : " " + stock.lots(0).expires(), stock.fault());
}

std::string StockNotesOf(const std::string& text) {
  const auto stocks = ReadStockFile(Source::FromBytes("s.csv", text), {});
  return stocks.ok() ? absl::StrJoin(stocks->notes(), "\n") : "";
}

std::string BesideStock(const char* headers, const char* cells) {
  return absl::StrCat("Item,On Hand,", headers, "\nA,100,", cells, "\n");
}

TEST(StockWordsTest, OpenOrdersAndPromisesAreFound) {
  for (const auto& [headers, cells] : {
           std::pair("Quantity On Hand,Quantity On Purchase Order,Quantity On Sales Order,"
                     "Quantity On Work Order,Quantity On Back Order",
                     "100,300,60,200,20"),
           {"Qty on Hand,Qty on PO,Qty on SO,Qty on BO", "100,500,60,20"},
           {"On Hand,On PO,On SO,On Bk Ord,Committed", "100,500,60,20,80"},
           {"In Stock,Committed,Ordered,Available", "100,80,500,520"},
           {"Stock réel,Qté réservée,Qté commandée", "100,80,500"},
           {"QTYONHAND,QTYONORDER,QTYALLOCATED", "100,500,80"},
           {"On Hand,Location On Hand,Location On Order,Location Committed", "900,100,500,80"},
           {"Stock Location,Stock Units,Qty,On Order,Reserved", "Main,EA,100,500,80"},
           {"On Hand (cases),Units per case,On Order,Reserved", "4,25,500,80"},
       })
    EXPECT_EQ(StockIn(absl::StrCat("Item,", headers, "\nA,", cells, "\n")), "100 500 80")
        << headers;
  EXPECT_EQ(StockIn(",Reserved,On Hand\nItem,Qty,Units\nA,900,100\n"), "100 0 900");
  EXPECT_EQ(StockIn("Item,On Hand,Reorder Point,Min Order Qty,Purchase Price\nA,100,50,20,7\n"),
            "100 0 0");
}

TEST(StockWordsTest, AFigureThatWouldBeDroppedIsAskedAbout) {
  EXPECT_THAT(StockIn("Item,On Hand (Main),On Hand (East)\nA,900,100\n"), HasSubstr("both"));
  EXPECT_THAT(StockIn(BesideStock("Open Sales Orders", "50")), HasSubstr("--column committed="));
  EXPECT_THAT(StockIn("Item,On Hand,Open Purchases\nA,100,5000\n"),
              HasSubstr(R"(--column on_order="Open Purchases")"));
  const std::string both = "Item,On Hand,On Order,On Work Order\nA,100,500,300\n";
  EXPECT_EQ(StockIn(both), "100 500 0");
  EXPECT_THAT(StockNotesOf(both), HasSubstr(R"(--column in_production="On Work Order")"));
  v1::StockSource named, ignored;
  (*named.mutable_format()->mutable_columns())["in_production"] = "On Work Order";
  ignored.add_ignore_columns("On Work Order");
  EXPECT_EQ(StockIn(both, named), "100 800 0");
  EXPECT_EQ(StockIn(both, ignored), "100 500 0");
}

TEST(StockWordsTest, ALotsExpiryIsFound) {
  for (const char* header :
       {"Lot Expiry Date", "Verfalldatum", "Mindesthaltbarkeitsdatum", "Haltbar bis", "DLUO",
        "Expire Date", "Lot/Serial Number/Expiration Date", "Shelf Life Exp. Date",
        "Removal Date"}) {
    EXPECT_EQ(StockIn(absl::StrCat("Item,Qty,", header, "\nA,5,2025-06-30\n")), "5 0 0 2025-06-30")
        << header;
  }
  for (const char* header :
       {"Warranty Expiry Date", "Exp. Receipt Date", "Export Date", "Certificate Expiry Date",
        "Quote Expiration Date", "Valid Until", "Gültig bis"})
    EXPECT_EQ(StockIn(absl::StrCat("Item,Qty,", header, "\nA,5,2025-06-30\n")), "5 0 0") << header;
  for (const char* headers : {"Lot No,Valid Until", "Charge,Gültig bis"})
    EXPECT_EQ(StockIn(BesideStock(headers, "L1,2025-06-30")), "100 0 0 2025-06-30") << headers;
  EXPECT_EQ(StockIn(BesideStock("Lot Size,Valid Until", "5,2025-06-30")), "100 0 0");
}

TEST(StockWordsTest, UnusableStockIsLeftOut) {
  for (const auto& [header, good, bad] : {std::tuple("Expired", "No", "Yes"),
                                          {"Non-Nettable", "False", "True"},
                                          {"Nettable", "1", "0"},
                                          {"Status", "QC passed", "Inspection"},
                                          {"Status", "Good", "Nonconforming"},
                                          {"Dépôt", "Principal", "Rebut"},
                                          {"Location", "Main", "MRB"},
                                          {"Location", "Cage", "MRB cage"},
                                          {"Location", "Bin 4", "Reject bin"},
                                          {"Location", "Main", "QA Hold"},
                                          {"Stock Status", "Unrestricted", "Restricted use"},
                                          {"Location", "Main", "Consignment ACME"},
                                          {"Location", "WH/Stock", "WH/Quality Control"},
                                          {"Lagerort", "Haupt", "Sperrbestand"}}) {
    EXPECT_EQ(StockIn(absl::StrCat("Item,Qty,", header, "\nA,100,", good, "\nA,30,", bad, "\n")),
              "100 0 0")
        << bad;
  }
  EXPECT_EQ(StockIn("Item,Stock type,Qty\nA,Inspection,5\nB,Free,5\n"), "0 0 0");
  EXPECT_EQ(StockIn("No.,Inventory,Blocked\nA,100,Yes\n"), "100 0 0");
  EXPECT_EQ(StockIn("Material,Batch,Unrestricted,Blocked\nA,7,100,1\n"), "100 0 0");
}

TEST(StockWordsTest, SubtotalsDoNotCountButRowsThatHappenToSumDo) {
  for (const char* text :
       {"Item,Lot,Qty\nA,a,100\nA,b,200\nA,,300\nB,,7\nC,a,1\nC,b,2\nC,,3\n",
        "Item,Lot,Qty\nA,a,300\nA,,300\nB,a,1\nB,b,2\nB,,3\n",
        "Item,Location,Qty\nA,,300\nA,L1,100\nA,L2,200\nB,,3\nB,L1,1\nB,L2,2\n",
        "Item,Location,Qty\nA,L1,100\nA,L2,200\nA,Result,300\n",
        "Item,Location,Qty\nA,L1,100\nA,L2,200\nA,All locations,300\n",
        "Item,Lot,Qty\nA,a,150\nA,,150\n", "Item,Bin,Qty,Note\nA,1,50,x\nA,2,100,x\nA,3,150,\n"})
    EXPECT_EQ(StockIn(text), "300 0 0") << text;
}

TEST(StockWordsTest, OneCoincidenceMakesNoSubtotal) {
  const std::string lots = "Item,Lot,Qty\nA,L1,10\nA,L2,10\nA,,20\nB,,7\nC,,5\n";
  EXPECT_EQ(StockIn(lots), "40 0 0");
  EXPECT_THAT(StockNotesOf(lots), HasSubstr("s.csv:4: this row is counted"));
  for (const char* header : {"Notes", "Customer"}) {
    EXPECT_EQ(
        StockIn(absl::StrCat("Item,Expiry Date,Qty,Lot,", header,
                             "\nA,2027-01-01,10,x,n\nA,2027-03-01,10,x,n\nA,2027-06-01,20,x,\nB,"
                             "2027-01-01,1,x,n\nB,2027-03-01,1,x,n\nB,2027-06-01,2,x,\n")),
        "40 0 0 2027-01-01")
        << header;
  }
  EXPECT_EQ(StockIn("Item,Qty,Notes\nA,10,n\nA,10,n\nA,20,\nB,1,n\nB,1,n\nB,2,\n"), "40 0 0");
}

TEST(StockWordsTest, OneWordInANameLeavesStockUsable) {
  for (const auto& [headers, cells] : {std::pair("Quality", "High quality"),
                                       {"Quality", "Standard quality"},
                                       {"Warehouse", "Quality Foods DC"},
                                       {"Warehouse", "Restricted cage"},
                                       {"Lager", "Sperrholz"},
                                       {"Type", "Inspection tool"},
                                       {"Type", "Rework kit"},
                                       {"Area", "Pick and hold"},
                                       {"Status", "Restricted"},
                                       {"Type", "Consignment"},
                                       {"Bin,Restricted", "A1,Y"}})
    EXPECT_EQ(StockIn(BesideStock(headers, cells)), "100 0 0") << cells;
}

TEST(StockWordsTest, PastFiguresDatesAndFlagsAreNoOrders) {
  for (const auto& [header, cell] : {std::pair("Qty Ordered (YTD)", "900"),
                                     {"Ordered (last order)", "40"},
                                     {"Ordered", "2025-11-03"},
                                     {"Ordered", "11/23/2025"},
                                     {"Backordered", "Y"}})
    EXPECT_EQ(StockIn(BesideStock(header, cell)), "100 0 0") << header << " " << cell;
  EXPECT_EQ(StockIn(BesideStock("Ordered,Qty on PO", "2025-11-03,40")), "100 40 0");
  EXPECT_THAT(StockIn(BesideStock("Ordered", "12 pcs")), HasSubstr("want a quantity"));
}

TEST(StockWordsTest, OrdinaryFiguresStopNothing) {
  for (const char* header : {"Available to Promise",
                             "Unreserved",
                             "Unallocated",
                             "Uncommitted",
                             "Purchases",
                             "Purchased",
                             "Qty Purchased",
                             "Inbound",
                             "To Order",
                             "Qty to Order",
                             "Bestellvorschlag",
                             "Order Up To",
                             "Order Cycle",
                             "Order Frequency",
                             "Order Interval",
                             "Order Increment",
                             "Order Lot",
                             "Order Pack",
                             "Fixed Order Qty",
                             "Std Order Qty",
                             "Purchase Pack",
                             "Purchase Lead Weeks",
                             "Purchase Account",
                             "Purchase Group",
                             "Recorder"})
    EXPECT_EQ(StockIn(BesideStock(header, "20")), "100 0 0") << header;
  EXPECT_THAT(StockNotesOf(BesideStock("Inbound", "20")), HasSubstr(R"(not used: "Inbound")"));
}

TEST(StockWordsTest, StockInAnotherUnitOrOfAnotherTimeGetsANote) {
  for (const auto& [text, note] :
       {std::pair("Item,On Hand (ea),On Hand (cases)\nA,100,4\n", "is not."),
        {"Item,On Hand (cases),On Hand (ea)\nA,4,100\n", "is not."},
        {"Item,Stock (today),Stock (last month)\nA,100,4\n", "is not."},
        {"Item,Stock (last month),Stock (today)\nA,4,100\n", "is not."},
        {"Item,On Hand (cases),Units per pallet\nA,100,900\n", "counts these packs too"}}) {
    EXPECT_EQ(StockIn(text), "100 0 0") << text;
    EXPECT_THAT(StockNotesOf(text), HasSubstr(note)) << text;
  }
}

}  // namespace
}  // namespace capstock
