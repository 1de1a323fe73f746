#include "adapters/report/purchase_documents.h"

#include <array>
#include <cmath>
#include <filesystem>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "adapters/export/exports.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/files/cells/words.h"
#include "engine/base/calendar.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr const char* kOrderHead = R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 11pt/1.4 system-ui, sans-serif; max-width: 50em; margin: 2em auto; padding: 0 1em; }
table { border-collapse: collapse; width: 100%; }
th, td { border-bottom: 1px solid #bbb; padding: .3em .5em; text-align: left; }
th:nth-child(n+4), td:nth-child(n+4) { text-align: right; white-space: nowrap; }
tr { break-inside: avoid; }
tfoot { font-weight: bold; display: table-row-group; }
</style>
)";

std::string PageOf(const v1::PurchaseOrder& order, const std::string& day) {
  std::string page = absl::StrCat(
      kOrderHead, "<title>", order.reference(), "</title></head><body>\n<h1>Purchase order ",
      order.reference(), "</h1>\n<p>To: ", Escaped(order.supplier()), "<br>Date: ", day,
      "</p>\n<table><thead><tr><th>Line<th>Item<th>Description<th>Delivery "
      "date<th>Quantity<th>Unit price<th>Value</thead>\n");
  for (int i = 0; i < order.lines_size(); ++i) {
    const v1::PurchaseOrder::Line& line = order.lines(i);
    const bool in_cents = line.price() == std::round(100 * line.price()) / 100;
    absl::StrAppend(&page, "<tr><td>", i + 1, "<td>", Escaped(line.item()), "<td>",
                    Escaped(line.description()), "<td>", line.delivery_date(), "<td>",
                    Pretty(line.quantity()), "<td>",
                    in_cents ? Money(line.price()) : NumberText(line.price()), "<td>",
                    Money(line.value()), "\n");
  }
  return absl::StrCat(page, "<tfoot><tr><td><td>Total<td><td><td><td><td>", Money(order.value()),
                      "</tfoot></table>\n<p>Please quote the order's number on the delivery note "
                      "and the invoice.</p></body></html>\n");
}

}  // namespace

Sheet PurchaseSheet(std::span<const v1::PurchaseOrder* const> orders, const std::string& day) {
  Sheet sheet = {.name = "purchases",
                 .header = {"reference", "supplier", "order_date", "line", "item", "description",
                            "quantity", "price", "value", "delivery_date"}};
  for (const v1::PurchaseOrder* order : orders) {
    for (int i = 0; i < order->lines_size(); ++i) {
      const v1::PurchaseOrder::Line& line = order->lines(i);
      sheet.rows.push_back({order->reference(), order->supplier(), day, i + 1.0, line.item(),
                            line.description(), line.quantity(), line.price(), line.value(),
                            line.delivery_date()});
    }
  }
  return sheet;
}

absl::Status WritePurchaseOrders(const v1::OrderList& list, const std::string& folder) {
  constexpr size_t kLongestName = 40;
  std::error_code error;
  if (std::filesystem::create_directories(folder, error); error)
    return Invalid(folder, ": cannot be made: ", error.message(), "; give another folder");
  for (const v1::PurchaseOrder& order : list.purchase_orders()) {
    std::string name = Simplified(order.supplier());
    std::erase_if(name, [](unsigned char letter) { return letter >= 0x80; });
    const std::string path = absl::StrCat(folder, "/", order.reference(), name.empty() ? "" : "-",
                                          name.substr(0, kLongestName));
    RETURN_IF_ERROR(WriteFile(path + ".html", PageOf(order, list.day())));
    RETURN_IF_ERROR(WriteFile(path + ".csv", PurchaseSheet(std::array{&order}, list.day()).Csv()));
  }
  return absl::OkStatus();
}

Sheet WorkOrderSheet(const v1::OrderList& list) {
  const Span span = PeriodNamed(list.period()).value_or(Span::kWeek);
  const int64_t now = PeriodOf(ParseIsoDay(list.date()).value_or(absl::CivilDay()), span);
  Sheet sheet = {.name = "work_orders",
                 .header = {"reference", "item", "description", "process", "quantity", "start_date",
                            "due_date"}};
  for (const v1::Order& order : list.items()) {
    for (const auto& [units, lead_time, process, mark] :
         {std::tuple(order.bought() ? 0 : order.manufacture(),
                     order.schedule().manufacture_lead_time(), "manufacture", "M"),
          {order.remanufacture(), order.schedule().remanufacture_lead_time(), "remanufacture",
           "R"}}) {
      if (units == 0) continue;
      sheet.rows.push_back(
          {absl::StrCat("WO-", absl::StrReplaceAll(list.day(), {{"-", ""}}), "-", mark, "-",
                        order.item()),
           order.item(), order.description(), process, units, list.day(),
           std::max(absl::FormatCivilTime(FirstDayOf(now + lead_time, span)), list.day())});
    }
  }
  return sheet;
}

std::vector<std::vector<std::string>> PurchaseRows(const v1::OrderList& list) {
  std::vector<std::vector<std::string>> rows = {
      {"Purchase order", "Supplier", "Lines", "Value", "Why these lines"}};
  for (const v1::PurchaseOrder& order : list.purchase_orders())
    rows.push_back({order.reference(), order.supplier(), Pretty(order.lines_size()),
                    Money(order.value()), order.reason()});
  return rows;
}

std::vector<std::vector<std::string>> SupplierRows(
    const google::protobuf::RepeatedPtrField<v1::SupplierReport>& suppliers) {
  std::vector<std::vector<std::string>> rows = {{"Supplier", "Deliveries", "Stated days",
                                                 "Half within", "9 in 10 within", "Late",
                                                 "Lateness costs a year"}};
  for (const v1::SupplierReport& one : suppliers) {
    rows.push_back(
        {one.supplier(), Pretty(one.deliveries()),
         one.has_stated_days() ? Pretty(one.stated_days()) : "", Pretty(one.median_days()),
         Pretty(one.long_days()),
         one.has_late_share() ? absl::StrCat(std::lround(100 * one.late_share()), "%") : "",
         one.has_yearly_cost() ? Pretty(one.yearly_cost()) : ""});
  }
  return rows;
}

}  // namespace capstock
