#include "adapters/tryton/reconcile.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace capstock {

std::string WhyTaken(const Json& order, int64_t user) {
  if (order.at("state") != "draft") return "is " + order.at("state").get<std::string>();
  if (order.at("create_uid") != user) return "was made by another user";
  // Creating an order writes to its moves, but within one transaction the clock stands still.
  const auto edited = [&order](const Json& record) {
    const Json& written = record.at("write_date");
    return (written.is_null() ? record.at("create_date") : written) != order.at("create_date");
  };
  const bool any = edited(order) ||
                   std::ranges::any_of(order.value("inputs.", Json::array()), edited) ||
                   std::ranges::any_of(order.value("outputs.", Json::array()), edited);
  return any ? "has been edited" : "";
}

Reconciliation Reconcile(const std::vector<ProductionOrder>& orders, const std::string& date,
                         const Draft& wanted) {
  Reconciliation plan;
  const ProductionOrder* kept = nullptr;
  for (const ProductionOrder& order : orders) {
    if (order.date > date && order.state != "cancelled")
      return {"leave", "there is an order for a later period, " + order.date};
    if (order.date == date && !order.taken.empty())
      return {"leave",
              absl::StrCat("this period's order, for ", order.quantity, ", ", order.taken)};
    if (order.date < date && order.state == "draft" && !order.taken.empty())
      plan.reason =
          absl::StrCat("a draft for ", order.date, " ", order.taken, ", and is still open");
    if (!order.taken.empty()) continue;
    if (kept == nullptr && order.reference == wanted.reference &&
        order.quantity == wanted.quantity) {
      kept = &order;
    } else {
      plan.outdated.push_back(&order);
    }
  }
  const bool any = !plan.outdated.empty();
  if (kept != nullptr) {
    plan.action = "keep";
    if (any) plan.reason = "other drafts of the same are withdrawn";
  } else if (wanted.quantity > 0) {
    plan.action = any ? "replace" : "create";
  } else if (any || !plan.reason.empty()) {
    plan.action = any ? "withdraw" : "leave";
  }
  return plan;
}

}  // namespace capstock
