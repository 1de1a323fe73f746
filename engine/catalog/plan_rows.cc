#include "engine/catalog/plan_rows.h"

#include <cmath>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/catalog/messages.h"

namespace capstock {
namespace {

// Collects the first fault of one row.
class RowCheck {
 public:
  RowCheck(const char* table, int index) : table_(table), index_(index) {}

  double Amount(const char* field, double value, double least = 0) {
    if (value >= least && value <= kMaxQuantity) return value;
    Fail(field, absl::StrCat("want a quantity from ", NumberText(least), " to ", kMaxQuantity));
    return 0;
  }
  const std::string& Day(const char* field, const std::string& text) {
    if (!text.empty() && !ParseIsoDay(text))
      Fail(field, "want a day, such as 2025-01-31, got " + Quoted(text));
    return text;
  }
  void Fail(const char* field, const std::string& why) {
    if (fault.empty()) fault = absl::StrCat(table_, "[", index_, "].", field, ": ", why);
  }

  std::string fault;

 private:
  const char* table_;
  int index_;
};

void AddStocks(const v1::PlanRequest& request, v1::PlantPosition::Stocks& table) {
  std::map<std::string, v1::PlantPosition::Stock> by_item;
  for (int i = 0; i < request.stock_size(); ++i) {
    const v1::PlanRequest::Stock& row = request.stock(i);
    RowCheck check("stock", i);
    v1::PlantPosition::Stock stock;
    stock.set_on_hand(check.Amount("on_hand", row.on_hand(), -kMaxQuantity));
    stock.set_cores(check.Amount("cores", row.cores()));
    stock.set_committed(check.Amount("committed", row.committed()));
    stock.set_on_order(check.Amount("on_order", row.on_order()));
    if (!check.Day("expires", row.expires()).empty()) {
      v1::PlantPosition::Stock::Lot& lot = *stock.add_lots();
      lot.set_quantity(stock.on_hand());
      lot.set_expires(row.expires());
    }
    stock.set_fault(check.fault);
    AddStock(stock, by_item[row.item()]);
  }
  for (auto& [code, stock] : by_item) {
    stock.set_item(code);
    *table.add_items() = std::move(stock);
  }
}

void AddOpenOrders(const google::protobuf::RepeatedPtrField<v1::PlanRequest::OpenOrder>& rows,
                   const char* name, v1::PlantPosition::OpenOrders& table) {
  for (int i = 0; i < rows.size(); ++i) {
    const v1::PlanRequest::OpenOrder& row = rows[i];
    RowCheck check(name, i);
    v1::PlantPosition::OpenOrder& order = *table.add_rows();
    order.set_item(row.item());
    order.set_quantity(check.Amount("quantity", row.quantity()));
    order.set_date(check.Day("date", row.date()));
    order.set_start_date(check.Day("start_date", row.start_date()));
    if (row.has_cores()) order.set_cores(check.Amount("cores", row.cores()));
    const std::string& process = row.process();
    if (process.empty() || process == "manufacture" || process == "remanufacture" ||
        process == "buy") {
      order.set_process(process);
    } else {
      check.Fail("process", "want manufacture, remanufacture or buy, got " + Quoted(process));
    }
    order.set_fault(check.fault);
  }
}

}  // namespace

v1::PlantPosition TablesOf(const v1::PlanRequest& request) {
  v1::PlantPosition tables;
  AddStocks(request, *tables.mutable_stock());
  AddOpenOrders(request.receipts(), "receipts", *tables.mutable_receipts());
  AddOpenOrders(request.customer_orders(), "customer_orders", *tables.mutable_customer_orders());
  return tables;
}

std::optional<absl::StatusOr<v1::State>> StateFromRows(const PlantToday& plant,
                                                       const Policy& policy, bool missing_as_zero) {
  const bool listed = plant.positions().HasStock(policy.name());
  if (plant.IsReplaced(policy.name())) return std::nullopt;
  const absl::StatusOr<PlannedItem> item = plant.ItemOf(policy);
  if (!item.ok())
    return listed ? std::optional<absl::StatusOr<v1::State>>(item.status()) : std::nullopt;
  if (!listed && !missing_as_zero)
    return Invalid("stock: it has no row; if it has no stock, send a row of 0 or missing_as_zero");
  const absl::StatusOr<Position> position = plant.PositionOf(*item);
  if (!position.ok()) return position.status();
  return ToMessage(item->StateOf(*position));
}

std::string UnknownCodes(const v1::PlantPosition& tables, std::span<const ServedPolicy> policies,
                         const v1::NightRecord& night) {
  absl::flat_hash_set<absl::string_view> known;
  for (const ServedPolicy& served : policies) known.insert(served.policy.name());
  for (const v1::ItemRecord& record : night.item_records()) known.insert(record.core());
  std::set<absl::string_view> unknown;
  for (const auto* orders : {&tables.receipts(), &tables.customer_orders()}) {
    for (const v1::PlantPosition::OpenOrder& row : orders->rows()) {
      if (!known.contains(row.item())) unknown.insert(row.item());
    }
  }
  for (const v1::PlantPosition::Stock& row : tables.stock().items()) {
    if (!known.contains(row.item())) unknown.insert(row.item());
  }
  if (unknown.empty()) return "";
  return absl::StrCat("The rows for ", Quoted(*unknown.begin()),
                      unknown.size() > 1 ? absl::StrCat(" and ", unknown.size() - 1, " more") : "",
                      " are not counted, since no policy has such a code.");
}

}  // namespace capstock
