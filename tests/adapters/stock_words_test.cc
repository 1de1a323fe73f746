// Stock files in the words of several ERPs.

#include <gmock/gmock.h>

#include "absl/strings/str_cat.h"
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
  EXPECT_THAT(StockIn("Item,On Hand (cases),Units per pallet\nA,4,900\n"),
              HasSubstr("counts packs"));
  EXPECT_THAT(StockIn("Item,On Hand,Open Purchases\nA,100,5000\n"),
              HasSubstr(R"(--column on_order="Open Purchases")"));
  const std::string both = "Item,On Hand,On Order,On Work Order\nA,100,500,300\n";
  EXPECT_THAT(StockIn(both), HasSubstr(R"(--column in_production="On Work Order")"));
  v1::StockSource named, ignored;
  (*named.mutable_format()->mutable_columns())["in_production"] = "On Work Order";
  ignored.add_ignore_columns("On Work Order");
  EXPECT_EQ(StockIn(both, named), "100 800 0");
  EXPECT_EQ(StockIn(both, ignored), "100 500 0");
}

TEST(StockWordsTest, ALotsExpiryIsFound) {
  for (const char* header :
       {"Lot Expiry Date", "Verfalldatum", "Mindesthaltbarkeitsdatum", "Haltbar bis", "DLUO",
        "Expire Date", "Valid Until", "Lot/Serial Number/Expiration Date", "Shelf Life Exp. Date",
        "Removal Date"}) {
    EXPECT_EQ(StockIn(absl::StrCat("Item,Qty,", header, "\nA,5,2025-06-30\n")), "5 0 0 2025-06-30")
        << header;
  }
  for (const char* header : {"Warranty Expiry Date", "Exp. Receipt Date", "Export Date"})
    EXPECT_EQ(StockIn(absl::StrCat("Item,Qty,", header, "\nA,5,2025-06-30\n")), "5 0 0") << header;
}

TEST(StockWordsTest, UnusableStockIsLeftOut) {
  for (const auto& [header, good, bad] : {std::tuple("Expired", "No", "Yes"),
                                          {"Non-Nettable", "False", "True"},
                                          {"Nettable", "1", "0"},
                                          {"Status", "QC passed", "Inspection"},
                                          {"Status", "Good", "Nonconforming"},
                                          {"Dépôt", "Principal", "Rebut"},
                                          {"Location", "Main", "MRB"},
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
       {"Item,Lot,Qty\nA,a,100\nA,b,200\nA,,300\nB,,7\n",
        "Item,Lot,Qty\nA,a,300\nA,,300\nB,a,1\nB,b,2\nB,,3\n",
        "Item,Location,Qty\nA,,300\nA,L1,100\nA,L2,200\n",
        "Item,Location,Qty\nA,L1,100\nA,L2,200\nA,Result,300\n",
        "Item,Location,Qty\nA,L1,100\nA,L2,200\nA,All locations,300\n",
        "Item,Lot,Qty\nA,a,150\nA,,150\n", "Item,Bin,Qty,Note\nA,1,50,x\nA,2,100,x\nA,3,150,\n"})
    EXPECT_EQ(StockIn(text), "300 0 0") << text;
}

}  // namespace
}  // namespace capstock
