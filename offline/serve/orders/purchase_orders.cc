#include "offline/serve/orders/purchase_orders.h"

#include <map>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "engine/base/figures.h"
#include "engine/orders/words.h"
#include "engine/policy/format.h"

namespace capstock {
namespace {

struct Gathered {
  v1::PurchaseOrder order;
  std::vector<std::string> due, added;  // Items.
  bool fills_minimum = false;
};

std::string Listed(std::span<const std::string> items) {
  constexpr size_t kMostNamed = 8;
  return absl::StrCat(
      absl::StrJoin(items.first(std::min(items.size(), kMostNamed)), ", "),
      items.size() > kMostNamed ? absl::StrCat(" and ", items.size() - kMostNamed, " more") : "");
}

std::string WhyTheseLines(const Gathered& own, absl::string_view currency) {
  if (own.added.empty()) return "Every line is due.";
  return absl::StrCat(own.due.empty() ? "" : absl::StrCat("Due: ", Listed(own.due), ". "),
                      own.fills_minimum
                          ? absl::StrCat("Added or raised to reach the minimum value of ",
                                         PriceText(own.order.minimum_value(), currency))
                          : "Added because they are next due, which puts off the next order",
                      ": ", Listed(own.added), ".");
}

}  // namespace

std::string PurchaseReference(const std::string& supplier, absl::CivilDay day) {
  return absl::StrFormat("PO-%s-%06X", absl::StrReplaceAll(absl::FormatCivilTime(day), {{"-", ""}}),
                         Checksum(supplier) & 0xFFFFFF);
}

int StatedLeadTime(const ItemPlan& plan) {
  return plan.buying.IsMeasured() ? plan.buying.stated_lead_time : plan.manufacture.lead_time;
}

std::string DeliveryDate(const PlannedItem& item, int lead_time) {
  return absl::FormatCivilTime(std::max(item.FirstDay(lead_time), item.day));
}

void AddPurchaseOrders(std::span<const ScheduledItem> items, const PlantToday& plant,
                       v1::OrderList& list) {
  std::map<std::string, Gathered> by_supplier;
  for (size_t k = 0; k < items.size(); ++k) {
    const v1::Order& order = list.items(static_cast<int>(k));
    const PlannedItem& item = items[k].item;
    const Buying& terms = item.plan().buying;
    const v1::ItemRecord& record = plant.RecordOf(order.item());
    const auto add = [&](const std::string& supplier, const char* kind, double units, double price,
                         int lead_time) -> v1::PurchaseOrder::Line& {
      Gathered& own = by_supplier[supplier];
      v1::PurchaseOrder::Line& line = *own.order.add_lines();
      line.set_item(order.item());
      line.set_description(order.description());
      line.set_kind(kind);
      line.set_quantity(units);
      line.set_price(Rounded(price, 1e-6));
      line.set_value(Rounded(units * price, 0.01));
      line.set_delivery_date(DeliveryDate(item, lead_time));
      own.order.set_value(Rounded(own.order.value() + line.value(), 0.01));
      (order.is_added() && line.kind() == "buy" ? own.added : own.due).push_back(order.item());
      return line;
    };
    if (const Process& usual = item.plan().manufacture; order.bought() && order.manufacture() > 0) {
      add(order.supplier(), "buy", order.manufacture(), usual.Price(order.manufacture()),
          StatedLeadTime(item.plan()));
      for (const SharedLimit& shared : items[k].limits) {
        if (shared.limit.kind != Limit::Kind::kSupplier) continue;
        Gathered& own = by_supplier[order.supplier()];
        own.order.set_order_cost(terms.order_cost);
        own.order.set_minimum_value(terms.minimum_value);
        own.fills_minimum = shared.limit.price > 0;
      }
    }
    if (order.rush() > 0)
      add(terms.rush_supplier, "rush", order.rush(), terms.rush.Price(order.rush()),
          terms.rush.lead_time);
    if (order.buy_cores() > 0) {
      auto& line = add(record.core_supplier(), "cores", order.buy_cores(), terms.core_price,
                       terms.core_lead_time);
      if (!record.core().empty()) line.set_item(record.core());
      line.set_description("Cores for " +
                           (order.description().empty() ? order.item() : order.description()));
    }
  }
  for (auto& [supplier, own] : by_supplier) {
    own.order.set_supplier(supplier);
    own.order.set_reference(PurchaseReference(supplier, plant.date()));
    own.order.set_reason(WhyTheseLines(own, list.currency()));
    list.mutable_totals()->set_spend(list.totals().spend() + own.order.order_cost());
    *list.add_purchase_orders() = std::move(own.order);
  }
}

}  // namespace capstock
