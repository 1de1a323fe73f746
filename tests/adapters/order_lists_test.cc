// Lists of open orders, and a planner's own orders, in the words of several ERPs.

#include <gmock/gmock.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "adapters/erp/position/open_orders_file.h"
#include "adapters/erp/position/own_orders_file.h"

namespace capstock {
namespace {

using testing::AllOf;
using testing::HasSubstr;

constexpr const char* kFourHundredOpen = "A 400 2026-01-19";

// Such as "A 400 2026-01-19", or what went wrong.
std::string OrdersIn(const std::string& text, OrderKind kind = OrderKind::kReceipts,
                     const std::map<std::string, std::string>& columns = {}) {
  v1::TableSource settings;
  settings.mutable_format()->mutable_columns()->insert(columns.begin(), columns.end());
  const auto orders = ReadOpenOrders(Source::FromBytes("o.csv", text), settings, kind);
  if (!orders.ok()) return std::string(orders.status().message());
  return absl::StrJoin(orders->rows(), "; ", [](std::string* out, const auto& row) {
    absl::StrAppend(out, row.item(), " ", row.quantity(), " ", row.date(), row.fault());
  });
}

std::string WithOrderColumns(const char* headers, const char* cells) {
  return absl::StrCat("Part,Due Date,", headers, "\nA,2026-01-19,", cells, "\n");
}

TEST(OrderListsTest, OnlyTheOpenPartCountsAndInBaseUnits) {
  for (const auto& [headers, cells] : {
           std::pair("Bestellmenge,noch zu liefern (Menge)", "1000,400"),
           {"Menge,Geliefert,Offen", "1000,600,400"},
           {"Quantity,Quantity Fulfilled/Received", "1000,600"},
           {"Order Qty,Qty Rcvd,Open", "1000,600,True"},
           {"Order Qty,Qty Rcvd,Open", "1000,600,1"},
           {"Open,Remaining Quantity", "1,400"},
           {"QTYORDERED,QTYRECEIVED", "1000,600"},
           {"Quantity,Outstanding", "400,2600"},
           {"Quantity,Delivered", "400,No"},
           {"Still to be delivered (value),Still to be delivered (qty)", "2600,400"},
           {"Outstanding Quantity,Outstanding Qty. (Base)", "4,400"},
           {"Outstanding Quantity,Qty. per Unit of Measure", "4,100"},
           {"Open Qty (cases),Units per case", "4,100"},
           {"Quantity,Line,Unit Price,Plant,Priority,Qty Confirmed", "400,100,90,100,99,300"},
       })
    EXPECT_EQ(OrdersIn(WithOrderColumns(headers, cells)), kFourHundredOpen) << headers;
  EXPECT_EQ(OrdersIn("Order Reference,Product,Quantity,Delivery Quantity,Delivery "
                     "Date\nS1,A,1000,600,2026-01-19\n",
                     OrderKind::kCustomerOrders),
            kFourHundredOpen);
  EXPECT_THAT(OrdersIn(WithOrderColumns("Open Qty (cases)", "4")), HasSubstr("counts packs"));
}

TEST(OrderListsTest, AnUnknownPartOfTheQuantityIsAskedAbout) {
  const std::string text = WithOrderColumns("Aantal,Ontvangen", "1000,600");
  EXPECT_THAT(OrdersIn(text), HasSubstr(R"(receipts.format.columns: {delivered: "Ontvangen"})"));
  EXPECT_EQ(OrdersIn(text, OrderKind::kReceipts, {{"delivered", "Ontvangen"}}), kFourHundredOpen);
  EXPECT_EQ(OrdersIn(text, OrderKind::kReceipts, {{"quantity", "Aantal"}}), "A 1000 2026-01-19");
}

TEST(OrderListsTest, RowsThatAreNoOpenOrdersAreLeftOut) {
  using enum OrderKind;
  const struct {
    const char *header, *open, *dead;
    OrderKind kind = kReceipts;
  } cases[] = {{"Deletion Indicator", "", "L"},
               {"Delivery Completed", "", "X"},
               {"OpenLine", "True", "False"},
               {"Line Closed", "0", "1"},
               {"Document Type", "Order", "Quote"},
               {"Document Type", "Blanket Release", "Blanket Order"},
               {"Document Type", "Order", "Return Order"},
               {"Order Type", "Core purchase", "Core Return"},
               {"Type", "Credit", "Credit Memo", kCustomerOrders},
               {"Order Type", "Blanket call-off", "Blanket", kCustomerOrders},
               {"Order Type", "From quote", "Sales Quote", kCustomerOrders},
               {"Order Type", "Repair and return", "ZRE - Returns", kCustomerOrders},
               {"Status", "Quote accepted", "Quote not accepted", kCustomerOrders},
               {"Status", "Draft approved", "Draft to be approved"},
               {"Status", "Purchase Order", "RFQ Sent"},
               {"Status", "Firm Planned", "To Approve"},
               {"Status", "Pending Billing/Partially Received", "Fully Billed"},
               {"Status", "Not closed", "Closed short"},
               {"System Status", "REL PDLV", "REL CNF TECO"},
               {"Delivery Status", "Planned", "Fully Delivered"},
               {"Reason for Rejection", "", "Too expensive", kCustomerOrders},
               {"Sales Document Type", "OR", "RE", kCustomerOrders},
               {"Production Status,Status", "Complete,Open", ",Quotation Sent", kCustomerOrders}};
  for (const auto& [header, open, dead, kind] : cases) {
    EXPECT_EQ(OrdersIn(absl::StrCat("Part,Due Date,Open Qty,", header, "\nA,2026-01-19,400,", open,
                                    "\nA,2026-01-26,2000,", dead, "\n"),
                       kind),
              kFourHundredOpen)
        << header << " " << dead;
  }
}

TEST(OrderListsTest, PurchasesAreNotTakenForCustomerOrders) {
  EXPECT_THAT(OrdersIn(WithOrderColumns("Purchase Order,Vendor,Open Qty", "P1,Seals,400"),
                       OrderKind::kCustomerOrders),
              HasSubstr("seem to be purchase orders"));
  EXPECT_EQ(OrdersIn(WithOrderColumns("PO Number,Customer,Vendor,Open Qty", "P1,ACME,Seals,400"),
                     OrderKind::kCustomerOrders),
            kFourHundredOpen);
}

TEST(OrderListsTest, TheDueDateIsFound) {
  for (const char* text :
       {"Article;Date;Date de livraison;Quantité\nA;15/12/2025;19/01/2026;400\n",
        "Date,Item,Quantity,Receive By\n12/15/2025,A,400,1/19/2026\n",
        "Material,Basic start date,Basic finish date,Quantity\nA,05.01.2026,19.01.2026,400\n",
        "Purchasing Document,Item,Material,Delivery Date,Quantity\n45,10,A,19.01.2026,400\n",
        "Item,Description,Open Qty,Due Date\nA,Kit,400,2026-01-19\n,Freight,1,2026-01-19\n"})
    EXPECT_EQ(OrdersIn(text), kFourHundredOpen) << text;
  EXPECT_EQ(OrdersIn("Item,Order Date,Qty,Due Date\nA,15/12/2025,400,02/03/2026\n"),
            "A 400 2026-03-02");
  const std::string by_week = "Artikel;Offene Menge;Liefertermin\nA;400;KW 04/2026\n";
  EXPECT_EQ(OrdersIn(by_week), "A 400 2026-01-23");
  EXPECT_EQ(OrdersIn(by_week, OrderKind::kCustomerOrders), kFourHundredOpen);
  EXPECT_THAT(OrdersIn("Item,Qty,Datum,Verwacht\nA,400,2025-12-15,2026-01-19\n"),
              HasSubstr(R"({date: "Verwacht"})"));
  EXPECT_THAT(OrdersIn("Item,Open Qty,Due Date\nA,400,2026-01-19\n,5,2026-01-26\n"),
              HasSubstr("o.csv:3: Item: is blank"));
}

TEST(OrderListsTest, OwnOrdersTakeMakeAndBuyAndAdviseOnlyWhatCanBeDone) {
  const auto read = [](const char* text) {
    return ReadOwnOrders(Source::FromBytes("own.csv", text), {});
  };
  const auto orders = read("Item,Make,Buy\nA,,1000\nB,50,\n");
  ASSERT_TRUE(orders.ok()) << orders.status();
  EXPECT_EQ(orders->by_item.at("A").manufacture, 1000);
  EXPECT_EQ(orders->by_item.at("B").manufacture, 50);
  for (const char* text : {"Item,Quantity\nA,1000\n", "Item,Make (cases)\nA,10\n"}) {
    EXPECT_THAT(read(text).status().message(),
                AllOf(HasSubstr("manufacture"), testing::Not(HasSubstr("--column"))));
  }
}

TEST(OrderListsTest, ADeliveryQuantityNeedNotHaveBeenDelivered) {
  const auto read = [](const char* cells) {
    return OrdersIn(WithOrderColumns("Qty,Delivery Qty", cells), OrderKind::kCustomerOrders);
  };
  EXPECT_EQ(read("400,400"), kFourHundredOpen);
  EXPECT_THAT(read("1000,600"), HasSubstr("may be a part"));
  EXPECT_THAT(read("400,400\nA,2026-01-26,50,0"), HasSubstr("may be a part"));
}

TEST(OrderListsTest, OtherNumbersAndPastDatesStopNothing) {
  for (const char* headers : {"Qty,Category", "Qty,Dept", "Qty,Route", "Qty,Length", "Qty,Pack Qty",
                              "Qty,Case Qty", "Qty,Box Qty"})
    EXPECT_EQ(OrdersIn(WithOrderColumns(headers, "400,100")), kFourHundredOpen) << headers;
  EXPECT_EQ(OrdersIn("Item,Qty,Date,Last Count Date\nA,400,2026-01-19,2026-01-20\n"),
            kFourHundredOpen);
}

}  // namespace
}  // namespace capstock
