#include "engine/orders/plant_position.h"

#include <algorithm>

#include "engine/base/status.h"
#include "engine/item/item_plan.h"
#include "engine/policy/fields.h"

namespace capstock {
namespace {

// Without its due date.
OpenReceipt ReceiptOf(const v1::PlantPosition::OpenOrder& row) {
  return {.units = row.quantity(),
          .reference = row.reference(),
          .start = ParseIsoDay(row.start_date()),
          .process = row.process(),
          .cores = row.has_cores() ? std::optional(row.cores()) : std::nullopt,
          .ordered = ParseIsoDay(row.order_date())};
}

}  // namespace

void AddStock(const v1::PlantPosition::Stock& row, v1::PlantPosition::Stock& sum) {
  sum.set_on_hand(sum.on_hand() + row.on_hand());
  sum.set_cores(sum.cores() + row.cores());
  sum.set_committed(sum.committed() + row.committed());
  sum.set_on_order(sum.on_order() + row.on_order());
  sum.set_in_inspection(sum.in_inspection() + row.in_inspection());
  sum.mutable_due()->Resize(std::max(sum.due_size(), row.due_size()), 0);
  for (int k = 0; k < row.due_size(); ++k) sum.set_due(k, sum.due(k) + row.due(k));
  sum.mutable_lots()->MergeFrom(row.lots());
  if (sum.blank_at().empty()) sum.set_blank_at(row.blank_at());
  if (sum.fault().empty()) sum.set_fault(row.fault());
}

v1::PlantPosition WithSuccessors(v1::PlantPosition tables,
                                 const std::map<std::string, std::string>& replaced_by) {
  if (replaced_by.empty()) return tables;
  const auto code_for = [&replaced_by](const std::string& item) {
    const auto found = replaced_by.find(item);
    return found != replaced_by.end() ? found->second : item;
  };
  if (tables.has_stock()) {
    std::map<std::string, v1::PlantPosition::Stock> stocks;
    for (const auto& stock : tables.stock().items())
      AddStock(stock, stocks[code_for(stock.item())]);
    tables.mutable_stock()->clear_items();
    for (auto& [code, stock] : stocks) {
      stock.set_item(code);
      *tables.mutable_stock()->add_items() = std::move(stock);
    }
  }
  const auto rename = [&code_for](v1::PlantPosition::OpenOrders& orders) {
    for (auto& row : *orders.mutable_rows()) row.set_item(code_for(row.item()));
  };
  if (tables.has_receipts()) rename(*tables.mutable_receipts());
  if (tables.has_customer_orders()) rename(*tables.mutable_customer_orders());
  return tables;
}

PlantPositions::PlantPositions(const v1::PlantPosition& tables, absl::CivilDay today, Span span)
    : tables_(tables), today_(today), span_(span) {
  for (const auto& stock : tables.stock().items()) by_item_[stock.item()].stock = &stock;
  for (const auto& row : tables.receipts().rows()) by_item_[row.item()].receipts.push_back(&row);
  for (const auto& row : tables.customer_orders().rows())
    by_item_[row.item()].customer_orders.push_back(&row);
}

const PlantPositions::Rows& PlantPositions::Find(absl::string_view item) const {
  static const Rows none;
  const auto found = by_item_.find(item);
  return found != by_item_.end() ? found->second : none;
}

absl::string_view PlantPositions::BlankAt(absl::string_view item) const {
  const v1::PlantPosition::Stock* stock = Find(item).stock;
  return stock != nullptr ? absl::string_view(stock->blank_at()) : "";
}

double PlantPositions::Expired(absl::string_view item) const {
  const v1::PlantPosition::Stock* stock = Find(item).stock;
  if (stock == nullptr) return 0;
  double units = 0;
  for (const auto& lot : stock->lots())
    units += ParseIsoDay(lot.expires()).value_or(today_) < today_ ? lot.quantity() : 0;
  return Tidy(units);
}

std::vector<OpenReceipt> PlantPositions::ReceiptsOf(absl::string_view item) const {
  const Rows& rows = Find(item);
  const int64_t now = PeriodOf(today_, span_);
  std::vector<OpenReceipt> receipts;
  for (const auto* row : rows.receipts) {
    const std::optional<absl::CivilDay> date = ParseIsoDay(row->date());
    if (!date || row->quantity() == 0) continue;
    OpenReceipt& receipt = receipts.emplace_back(ReceiptOf(*row));
    receipt.date = date;
    receipt.overdue = *date < today_;
    const int64_t ahead = receipt.overdue ? 1 : PeriodOf(*date - 1, span_) + 1 - now;
    receipt.ahead = static_cast<int>(std::min<int64_t>(ahead, State::kMostDue));
  }
  std::ranges::stable_sort(receipts, {}, &OpenReceipt::date);
  for (int k = 0; rows.stock != nullptr && rows.receipts.empty() && k < rows.stock->due_size();
       ++k) {
    if (rows.stock->due(k) > 0) receipts.push_back({rows.stock->due(k), k + 1});
  }
  if (rows.stock != nullptr && rows.stock->in_inspection() > 0)
    receipts.insert(receipts.begin(), {rows.stock->in_inspection(), 1});
  return receipts;
}

std::vector<OpenReceipt> PlantPositions::UndatedReceiptsOf(absl::string_view item) const {
  std::vector<OpenReceipt> receipts;
  for (const auto* row : Find(item).receipts) {
    if (row->date().empty() && row->quantity() > 0) receipts.push_back(ReceiptOf(*row));
  }
  return receipts;
}

absl::StatusOr<Position> PlantPositions::Of(absl::string_view item) const {
  const Rows& rows = Find(item);
  const auto& stock =
      rows.stock != nullptr ? *rows.stock : v1::PlantPosition::Stock::default_instance();
  if (!stock.fault().empty()) return Invalid(stock.fault());
  Position position = {.on_hand = Tidy(stock.on_hand() - Expired(item)), .cores = stock.cores()};

  double listed = 0;
  for (const auto* row : rows.receipts) {
    if (!row->fault().empty()) return Invalid(row->fault());
    listed += row->quantity();
  }
  position.undated = std::max(stock.on_order(), listed) + stock.in_inspection();
  for (const OpenReceipt& receipt : ReceiptsOf(item)) {
    position.AddReceipt(receipt.ahead, receipt.units);
    position.undated = std::max(Tidy(position.undated - receipt.units), 0.0);
  }

  position.promised = stock.committed();
  if (!tables_.has_customer_orders()) return position;
  Position::ByPeriod& orders = position.customer_orders.emplace(1, 0);
  const int64_t now = PeriodOf(today_, span_);
  listed = 0;
  double dated = 0;
  for (const auto* row : rows.customer_orders) {
    if (!row->fault().empty()) return Invalid(row->fault());
    listed += row->quantity();
    const std::optional<absl::CivilDay> date = ParseIsoDay(row->date());
    const int64_t ahead = date && *date >= today_ ? PeriodOf(*date, span_) - now : -1;
    if (ahead < 0) continue;
    dated += row->quantity();
    if (ahead >= int64_t{State::kMostDue}) continue;
    orders.resize(std::max<size_t>(orders.size(), ahead + 1));
    orders[ahead] += row->quantity();
  }
  position.promised = std::max(Tidy(std::max(position.promised, listed) - dated), 0.0);
  return position;
}

std::vector<double> PlantPositions::CoresDue(absl::string_view core) const {
  std::vector<double> due;
  for (const auto& receipts : {ReceiptsOf(core), UndatedReceiptsOf(core)}) {
    for (const OpenReceipt& receipt : receipts) {
      const auto ahead = static_cast<size_t>(std::max(receipt.ahead, 1));
      due.resize(std::max(due.size(), ahead));
      due[ahead - 1] += receipt.units;
    }
  }
  return due;
}

absl::StatusOr<double> PlantPositions::Cores(absl::string_view core,
                                             std::span<const std::string> items) const {
  double cores = 0;
  if (const auto* stock = Find(core).stock; stock != nullptr) {
    if (!stock->fault().empty()) return Invalid(stock->fault());
    // A core that goes by the code of one of its items has that item's finished units on hand.
    if (std::ranges::count(items, core) == 0)
      cores = std::max(stock->on_hand(), 0.0) + stock->cores();
  }
  for (const std::string& item : items) {
    if (const auto* stock = Find(item).stock) cores += stock->cores();
  }
  return cores;
}

}  // namespace capstock
